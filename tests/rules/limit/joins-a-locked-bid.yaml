name: A new bid at a locked price routes, while the one that was locked stays
description: Rule 7.31E(a)(2)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX}
  - expect: {queue: {bids: [B1]}}
