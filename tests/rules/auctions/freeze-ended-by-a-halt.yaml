name: A halt ends the opening freeze, so held cancels go ahead and late orders count
description: Rule 7.35E(c)
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 09:29:56
  - cancel: B1
  - expect: {id: B1, status: pending_cancel}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.02, sessions: core}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02, sessions: core}
  - wait: 1ms
  - halt: ABCD
  - expect: {id: B1, status: cancelled}
  - at: 09:35:00
  - resume: ABCD
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.02}
