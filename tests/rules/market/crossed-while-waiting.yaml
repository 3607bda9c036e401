name: A waiting Market buy works at the NBB while the NBBO is crossed
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200}
  - wait: 200us
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, tif: ioc}
  - wait: 200us
  - away: {venue: BATS, bid: 10.06, ask: 10.10}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.06}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, routed_to: ARCX}
