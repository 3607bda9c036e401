name: An MPL cannot trade while the midpoint is beyond its limit
description: Rule 7.31E(d)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06, type: mpl}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, tif: ioc}
  - expect: {id: B1, status: cancelled, reason: 106}
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.08, tif: ioc}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.06}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.06}
