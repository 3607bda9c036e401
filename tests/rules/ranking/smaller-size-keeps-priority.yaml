name: A smaller size keeps the order's place and its OrderID
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: new, order_id: 1}
  - replace: {id: B1, qty: 200}
  - expect: {id: B1, status: replaced, leaves_qty: 200, order_id: 1}
  - expect: {feed: xdp, type: modify, order: B1, qty: 200, lost_place: false}
  - expect: {queue: {bids: [B1, B2]}}
