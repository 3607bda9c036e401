name: Reducing the size to zero cancels the order
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - replace: {id: B1, qty: 0}
  - expect: {id: B1, status: cancelled, leaves_qty: 0}
  - expect: {feed: xdp, type: delete, order: B1}
