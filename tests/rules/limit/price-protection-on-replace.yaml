name: A replace is held to price protection, and the order stands if it fails
description: Rule 7.31E(a)(2)(B)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 9.95}
  - wait: 1ms
  - replace: {id: B1, price: 11.00}
  - expect: {id: B1, status: cancel_rejected, reason: 81}
  - expect: {book: {bids: [100@9.95]}}
