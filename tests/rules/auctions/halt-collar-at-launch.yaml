name: Without extensions a reopening runs on time, at the collared price
description: Rule 7.35E(e)
symbol: ABCD
strict: true
steps:
  - halt: ABCD
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, type: moo}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 9.50, type: loo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, price: 8.00, type: loo}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 9.01}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 9.01}
  - expect: {id: S1, status: cancelled}
  - expect: {id: B2, status: cancelled}
