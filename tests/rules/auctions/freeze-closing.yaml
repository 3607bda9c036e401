name: From 15:50 an on-close order may only reduce the imbalance, and none can be changed
description: Rule 7.35E(d)(2)
symbol: ABCD
start: "15:49:59"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, type: moc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, type: moc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moc}
  - cancel: B2
  - expect: {id: B2, status: cancelled}
  - at: 15:50:00
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, type: moc}
  - expect: {id: B3, status: rejected, reason: 117}
  - order: {by: BROKER2, id: S2, side: sell, qty: 301, type: moc}
  - expect: {id: S2, status: rejected, reason: 116}
  - order: {by: BROKER2, id: S3, side: sell, qty: 300, price: 10.00, type: loc}
  - expect: {auction: {paired: 500, imbalance: 0, frozen: true}}
  - order: {by: BROKER2, id: S4, side: sell, qty: 100, type: moc}
  - expect: {id: S4, status: rejected, reason: 117}
  - cancel: B1
  - expect: {id: B1, status: cancel_rejected, reason: 141}
  - replace: {id: S3, qty: 100}
  - expect: {id: S3, status: cancel_rejected, reason: 141}
  # Continuous trading goes on.
  - order: {by: BROKER1, id: B4, side: buy, qty: 200, price: 10.00}
  - order: {by: BROKER2, id: S5, side: sell, qty: 100, price: 10.00}
  - expect: {id: S5, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B4, status: partially_filled, last_qty: 100, last_px: 10.00}
  - cancel: B4
  - expect: {id: B4, status: cancelled}
