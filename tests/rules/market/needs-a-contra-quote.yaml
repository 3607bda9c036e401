name: A Market order is rejected with no contra quote, and is Day only
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: rejected, reason: 102}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, tif: ioc}
  - expect: {id: S1, status: rejected, reason: 22}
