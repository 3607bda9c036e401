name: A quote wider than its median spread is never unstable
description: Rule 7.31E(h)(3)(D)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.12}
  - away: {venue: XNAS, bid: 10.00, ask: 10.12}
  - away: {venue: BATS, bid: 10.00, ask: 10.12}
  - away: {venue: EDGX, bid: 10.00, ask: 10.12}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.12, type: discretionary_peg}
  - wait: 5ms
  - away: {venue: XNAS, bid: 9.99, ask: 10.12}
  - away: {venue: BATS, bid: 9.99, ask: 10.12}
  - away: {venue: EDGX, bid: 9.99, ask: 10.12}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02, tif: ioc}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.02}
