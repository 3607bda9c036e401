name: A Cross is cancelled at the BBO or through the PBBO, but may print at an away quote
description: Rule 7.31E(g)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: X1, side: cross, qty: 500, price: 10.00}
  - expect: {id: X1, status: cancelled, reason: 222}
  - order: {by: BROKER1, id: X2, side: cross, qty: 500, price: 10.06}
  - expect: {id: X2, status: cancelled, reason: 222}
  - order: {by: BROKER1, id: X3, side: cross, qty: 500, price: 10.05}
  - expect: {id: X3, status: filled, last_qty: 500, last_px: 10.05}
