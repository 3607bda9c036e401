name: A routed order meets the delay on its way out, and its reply on the way back
description: Rule 7.29E(b)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - expect: {feed: cts, type: trade, venue: ARCX, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, after: 1400us}
