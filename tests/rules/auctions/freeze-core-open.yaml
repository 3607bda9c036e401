name: From 09:29 on-open orders stand, and from 09:29:55 new orders only offset
description: Rule 7.35E(c)
symbol: ABCD
start: "09:28:59"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, type: loo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo}
  - cancel: B2
  - expect: {id: B2, status: cancelled}
  - at: 09:29:00
  - cancel: B1
  - expect: {id: B1, status: cancel_rejected, reason: 141}
  - replace: {id: B1, qty: 200}
  - expect: {id: B1, status: cancel_rejected, reason: 141}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 9.00}
  - at: 09:29:55
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moo}
  - expect: {id: S2, status: rejected, reason: 141}
  # These two stay out of the price and the figures, and only the sell offsets.
  - order: {by: BROKER2, id: S3, side: sell, qty: 300, price: 9.95, sessions: core}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.06, sessions: core}
  - expect: {auction: {price: 10.05, paired: 100, imbalance: 200, side: buy, frozen: true}}
  - cancel: S1
  - expect: {id: S1, status: pending_cancel}
  - cancel: B3
  - expect: {id: B3, status: cancelled}
  - at: 09:30:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: cancel_rejected, reason: 107}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {id: S3, status: partially_filled, last_qty: 200, last_px: 10.05}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 9.95}
  - expect: {id: B4, status: filled, last_qty: 100, last_px: 9.95}
