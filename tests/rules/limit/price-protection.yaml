name: A limit 10% or more through the contra quote is rejected
description: Rule 7.31E(a)(2)(B)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 11.00}
  - expect: {id: B1, status: rejected, reason: 81}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 8.91}
  - expect: {id: S1, status: rejected, reason: 81}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.99}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 8.92}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 9.90}
