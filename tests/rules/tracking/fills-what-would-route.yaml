name: A Tracking order fills a remainder that is about to route, after all other interest
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 300, price: 10.02, type: tracking}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - expect: {queue: {bids: [B1, {id: T1, display: null, category: 4}]}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.00, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: T1, status: partially_filled, last_qty: 200, last_px: 10.00}
