name: The collar follows the last sale, the order's own included
description: Rule 7.31E(a)(1)
symbol: WXYZ
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 52.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 53.00}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 54.60}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 52.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 53.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 52.00}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 53.00}
  # 53.00 x 1.03 = 54.59
  - expect: {queue: {bids: [{id: B1, working: 54.58, display: null, category: 1}]}}
