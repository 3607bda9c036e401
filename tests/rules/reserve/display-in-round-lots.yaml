name: A Reserve order is Day, and shows whole round lots
description: Rule 7.31E(d)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 50}
  - expect: {id: B1, status: rejected, reason: 30}
  - order: {by: BROKER1, id: B2, side: buy, qty: 500, price: 10.00, display: 150}
  - expect: {id: B2, status: rejected, reason: 30}
  - order: {by: BROKER1, id: B3, side: buy, qty: 500, price: 10.00, display: 100, tif: ioc}
  - expect: {id: B3, status: rejected}
