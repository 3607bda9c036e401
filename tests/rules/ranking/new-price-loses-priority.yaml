name: A new price goes to the back of its level, even with a smaller size
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.06}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - wait: 1ms
  - replace: {id: S1, price: 10.05, qty: 100}
  - expect: {id: S1, status: replaced, price: 10.05}
  - expect: {queue: {asks: [S2, S1]}}
