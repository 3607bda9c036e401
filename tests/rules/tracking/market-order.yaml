name: A Tracking order fills a Market order and an odd lot
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 200, price: 10.05, type: tracking}
  - order: {by: BROKER2, id: S1, side: sell, qty: 130}
  - expect: {id: S1, status: filled, last_qty: 130, last_px: 10.00, after: 700us}
  - expect: {id: T1, status: partially_filled, last_qty: 130, last_px: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 70, price: 10.00}
  - expect: {id: S2, status: filled, last_qty: 70, last_px: 10.00, after: 700us}
  - expect: {id: T1, status: filled, last_qty: 70, last_px: 10.00}
