name: An unstable offer is a finding about one price
description: Rule 7.31E(h)(3)(D)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - away: {venue: XNAS, bid: 10.00, ask: 10.04}
  - away: {venue: BATS, bid: 10.00, ask: 10.04}
  - away: {venue: EDGX, bid: 10.00, ask: 10.04}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: discretionary_peg}
  - wait: 5ms
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away: {venue: BATS, bid: 10.00, ask: 10.06}
  - away: {venue: EDGX, bid: 10.00, ask: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.03, tif: ioc}
  - expect: {id: B1, status: cancelled, reason: 106}
  - away: {venue: ARCX, bid: 10.00, ask: 10.06}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.03, tif: ioc}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.03}
