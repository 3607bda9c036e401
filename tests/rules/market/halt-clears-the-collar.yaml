name: After a halt there is no collar until the next sale
description: Rule 7.31E(a)(1)
symbol: WXYZ
strict: true
steps:
  - away_trade: {venue: ARCX, price: 50.00}
  - halt: WXYZ
  - resume: WXYZ
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 53.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 53.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 53.00}
