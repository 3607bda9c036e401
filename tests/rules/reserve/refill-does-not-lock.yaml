name: A refill that would lock an away quote routes to it
description: Rule 7.31E(d)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.05, display: 100}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX}
  - expect: {book: {bids: [100@10.05]}}
