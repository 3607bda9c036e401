name: Undisplayed orders and odd lots make no NBO for a Market order
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 50, price: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: rejected, reason: 102}
