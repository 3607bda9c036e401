name: The Early Open takes limit orders for the early session, has no collars and allows cancels
description: Rule 7.35E(b)
symbol: ABCD
start: "06:59:30"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 12.50}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 12.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 12.00, sessions: core}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 12.00}
  - order: {by: BROKER2, id: S4, side: sell, qty: 100, price: 12.00, type: non_displayed}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo}
  - expect: {auction: {auction: early_open, reference: 10.00, price: 12.50, paired: 200, imbalance: 100, side: buy, upper_collar: null, frozen: true}}
  - cancel: S3
  - expect: {id: S3, status: cancelled}
  - at: 07:00:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 12.50}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 12.50}
  - expect: {feed: xdp, type: cross, auction: early_open, qty: 100, price: 12.50}
  # B1 came first, so it is on the book when the Non-Displayed order arrives.
  - expect: {id: S4, status: filled, last_qty: 100, last_px: 12.50}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 12.50}
  - expect: {auction: {auction: core_open, reference: 10.00}}
