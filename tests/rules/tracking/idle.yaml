name: A Tracking order is in round lots, never takes, and is idle beyond its limit
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 150, price: 10.00, type: tracking}
  - expect: {id: T1, status: rejected, reason: 14}
  - order: {by: BROKER1, id: T2, side: buy, qty: 100, price: 9.99, type: tracking}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.99}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: T3, side: buy, qty: 100, price: 10.05, type: tracking}
  - expect: {id: T3, status: filled, nothing: true}
