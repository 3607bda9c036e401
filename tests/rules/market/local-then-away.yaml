name: A Market order takes the local book, routes to the NBO, and goes on at the next NBO
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.07}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 300}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, after: 700us}
  # Arca's offer is seen to go at 700 µs, which makes S2 the NBO.
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.07, after: 1050us}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 1400us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.07}
