name: The unrouted balance trades while a late venue holds the rest
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 5000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.05, leaves_qty: 100, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 6400us}
