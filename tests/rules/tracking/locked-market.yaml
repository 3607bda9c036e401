name: A Tracking order is idle in a locked market
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 100, price: 10.00, type: tracking}
  - wait: 1ms
  - away: {venue: XNAS, ask: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
