name: A minimum trade size lies between a round lot and the order's size, and not on a Day limit
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, tif: ioc, min_qty: 50}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.05, tif: ioc, min_qty: 400}
  - order: {by: BROKER1, id: B3, side: buy, qty: 300, price: 10.05, min_qty: 200}
  - expect: {id: B1, status: rejected, reason: 29}
  - expect: {id: B2, status: rejected, reason: 29}
  - expect: {id: B3, status: rejected, reason: 29}
