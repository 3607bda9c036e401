name: A Discretionary Peg waits while the market is locked
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: discretionary_peg}
  - wait: 1ms
  - away: {venue: XNAS, ask: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: S1, status: cancelled, reason: 106}
