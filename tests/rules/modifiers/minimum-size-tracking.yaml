name: A Tracking order with a minimum lets a smaller order route
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, bid_size: 1000}
  - order: {by: BROKER1, id: T1, side: buy, qty: 500, price: 10.00, type: tracking, min_qty: 200}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.00}
  - expect: {id: S2, status: filled, last_qty: 200, last_px: 10.00, after: 700us}
  - expect: {id: T1, status: partially_filled, last_qty: 200, last_px: 10.00}
