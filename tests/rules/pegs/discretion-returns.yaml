name: A Discretionary Peg reaches for a waiting sell when the finding lapses
description: Rule 7.31E(h)(3)(D)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - away: {venue: XNAS, bid: 10.00, ask: 10.04}
  - away: {venue: BATS, bid: 10.00, ask: 10.04}
  - away: {venue: EDGX, bid: 10.00, ask: 10.04}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.04, type: discretionary_peg}
  - wait: 5ms
  - away: {venue: XNAS, bid: 9.99, ask: 10.04}
  - away: {venue: BATS, bid: 9.99, ask: 10.04}
  - away: {venue: EDGX, bid: 9.99, ask: 10.04}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01, type: non_displayed}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.01, after: 10350us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.01}
