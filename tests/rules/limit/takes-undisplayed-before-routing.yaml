name: Undisplayed shares at the away price trade before anything routes
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.05, display: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.05, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.05}
