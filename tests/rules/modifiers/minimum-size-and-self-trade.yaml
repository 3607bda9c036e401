name: The firm's own shares do not count towards a minimum
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: S2, side: sell, qty: 100, price: 10.05, self_trade: cancel_oldest}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.05, tif: ioc, min_qty: 200, self_trade: cancel_newest}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
