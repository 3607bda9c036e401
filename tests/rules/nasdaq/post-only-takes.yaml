name: A Post-Only order takes with a cent of improvement, and locks what is hidden
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - order: {by: BROKER2, id: S, side: sell, qty: 100, price: 9.99}
  - order: {by: BROKER2, id: H, side: sell, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: PO, side: buy, qty: 300, price: 10.00, type: post_only}
  - expect: {id: PO, status: partially_filled, last_qty: 100, last_px: 9.99}
  - expect: {id: S, status: filled}
  - expect: {queue: {bids: [{id: PO, qty: 200, display: 10.00}], asks: [{id: H, working: 10.00}]}}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00}
  - expect: {id: S2, status: filled, last_px: 10.00}
  - expect: {id: PO, status: partially_filled, leaves_qty: 100}
