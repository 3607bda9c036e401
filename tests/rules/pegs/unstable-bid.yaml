name: A crumbling bid stops discretion for 10 ms, but not trading at the bid
description: Rule 7.31E(h)(3)(D)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - away: {venue: XNAS, bid: 10.00, ask: 10.04}
  - away: {venue: BATS, bid: 10.00, ask: 10.04}
  - away: {venue: EDGX, bid: 10.00, ask: 10.04}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.04, type: discretionary_peg}
  - wait: 5ms
  # N = 1 and F = N1 = F1 = 4, so the factor is 1 / (1 + exp(0.74263)) = 0.3224.
  - away: {venue: XNAS, bid: 9.99, ask: 10.04}
  - away: {venue: BATS, bid: 9.99, ask: 10.04}
  - away: {venue: EDGX, bid: 9.99, ask: 10.04}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02, tif: ioc}
  - expect: {id: S1, status: cancelled, reason: 106}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - wait: 10ms
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 10.02, tif: ioc}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.02}
