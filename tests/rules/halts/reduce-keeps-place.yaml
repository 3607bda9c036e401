name: A smaller size keeps its place through a listed halt, and a larger one loses it
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, price: 10.00}
  - order: {by: BROKER1, id: B3, side: buy, qty: 200, price: 10.00}
  - wait: 1ms
  - halt: ABCD
  - replace: {id: B1, qty: 300}
  - replace: {id: B2, qty: 100}
  - expect: {id: B1, status: replaced}
  - expect: {id: B2, status: replaced}
  - resume: ABCD
  - expect: {queue: {bids: [B2, B3, B1]}}
