name: A Discretionary Peg reaches by the least needed, no further than the midpoint or its limit
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.06, type: discretionary_peg}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, tif: ioc}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.08}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.08}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, tif: ioc}
  - expect: {id: B2, status: cancelled, reason: 106}
  - away: {venue: ARCX, bid: 10.06, ask: 10.10}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.07, tif: ioc}
  - expect: {id: B3, status: cancelled, reason: 106}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.10, tif: ioc}
  - expect: {id: B4, status: filled, last_qty: 100, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
