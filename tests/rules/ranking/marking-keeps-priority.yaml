name: A change among sell, short and short exempt keeps the order's place
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - wait: 1ms
  - replace: {id: S1, side: short}
  - expect: {id: S1, status: replaced, tags: {54: 5}}
  - replace: {id: S1, side: short_exempt}
  - expect: {id: S1, status: replaced, tags: {54: 6}}
  - expect: {queue: {asks: [S1, S2]}}
