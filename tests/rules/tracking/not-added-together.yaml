name: Tracking orders are not added together, and ignore orders that cannot route
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, bid_size: 500}
  - order: {by: BROKER1, id: T1, side: buy, qty: 100, price: 10.00, type: tracking}
  - order: {by: BROKER1, id: T2, side: buy, qty: 100, price: 10.00, type: tracking}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: S1, status: cancelled, reason: 106}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.00}
  - expect: {id: S2, status: filled, last_qty: 200, last_px: 10.00, routed_to: ARCX}
