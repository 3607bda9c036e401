name: Nothing routes to a quote outside the bands
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - away: {venue: ARCX, bid: 9.45, ask: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.40}
  - expect: {queue: {asks: [{id: S1, working: 9.50, display: 9.50, category: 2}]}}
  - bands: {lower: 9.30, upper: 10.30}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 9.45, routed_to: ARCX}
