name: A Market Peg does not trade while the market is locked
description: Rule 7.31E(h)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.20, type: market_peg}
  - wait: 1ms
  - away: {venue: XNAS, bid: 10.10, ask: 10.15}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.10, tif: ioc}
  - expect: {id: S1, status: cancelled, reason: 106}
  - away: {venue: XNAS, bid: 10.05, ask: 10.15}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.10, tif: ioc}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.10}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.10}
