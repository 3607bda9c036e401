name: A larger size goes to the back under a new OrderID
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: new, order_id: 1}
  - replace: {id: B1, qty: 200}
  - expect: {id: B1, status: replaced, leaves_qty: 200, order_id: 3}
  - expect: {feed: xdp, type: replace, order_id: 1, new_order_id: 3, qty: 200, price: 10.00}
  - expect: {queue: {bids: [B2, B1]}}
