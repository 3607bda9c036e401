name: An arriving Discretionary Peg meets a resting one at the midpoint
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: discretionary_peg}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.95, type: discretionary_peg}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.025}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.025}
