name: A peg whose quote was this exchange's own order is cancelled when that trades
description: Rule 7.31E(h)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B2, status: cancelled, reason: 101}
