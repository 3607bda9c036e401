name: There are no good-till-cancelled or stop orders
description: Rule 7.34E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, tags: {59: 1}}
  - expect: {id: B1, status: rejected, reason: 22}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, tags: {40: 3, 99: 10.10}}
  - expect: {id: B2, status: rejected, reason: 15}
