name: A change of order type takes a new working time
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - replace: {id: B1, type: non_routable}
  - expect: {id: B1, status: replaced}
  - expect: {queue: {bids: [B2, B1]}}
