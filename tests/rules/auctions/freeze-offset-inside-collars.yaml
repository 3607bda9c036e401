name: An order from the freeze offsets an imbalance that had nothing to match, inside the collars
description: Rule 7.35E(c)
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 15.00, type: loo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo, symbol: WXYZ}
  - at: 09:29:56
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 49.00, sessions: core, symbol: WXYZ}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.99}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.99}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 50.00}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 50.00}
