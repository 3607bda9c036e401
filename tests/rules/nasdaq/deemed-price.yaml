name: A hidden buy that a Post-Only sell locks counts a tick below it
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.95}
  - order: {by: BROKER1, id: H, side: buy, qty: 300, price: 10.00, type: non_displayed}
  - order: {by: BROKER2, id: PO, side: sell, qty: 100, price: 10.00, type: post_only}
  - expect: {auction: {price: null}}
  - order: {by: BROKER2, id: S, side: sell, qty: 200, type: moc}
  - at: "16:00:00"
  - expect: {id: S, status: filled, last_px: 9.99}
  - expect: {id: H, status: partially_filled, last_qty: 200, last_px: 9.99}
