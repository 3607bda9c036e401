name: A Market order waits undisplayed at the NBO, ahead of other orders, and can be hit there
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.03}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.05, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX}
  - expect: {queue: {bids: [B2]}}
