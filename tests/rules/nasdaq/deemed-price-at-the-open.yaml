name: In the opening cross, a hidden sell that a Post-Only buy locks counts a tick above it
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "09:27:00"
strict: true
steps:
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: H, side: sell, qty: 300, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: PO, side: buy, qty: 100, price: 10.00, type: post_only}
  - order: {by: BROKER1, id: B, side: buy, qty: 200, type: moo}
  - at: "09:30:00"
  - expect: {id: B, status: filled, last_px: 10.01}
  - expect: {id: H, status: partially_filled, last_qty: 200, last_px: 10.01}
