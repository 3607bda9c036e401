name: A peg is rejected without its reference quote, and cancelled when that goes
description: Rule 7.31E(h)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: market_peg}
  - expect: {id: B1, status: rejected, reason: 101}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: primary_peg}
  - expect: {id: S1, status: rejected, reason: 101}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.10, type: primary_peg}
  - expect: {id: B2, status: new}
  - away: {venue: ARCX, ask: 10.10}
  - expect: {id: B2, status: cancelled, reason: 101, after: 350us}
