name: A Market order that the NBO refuses goes on to the next price
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.07, after: 1400us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.07}
