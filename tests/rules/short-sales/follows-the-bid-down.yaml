name: A short sale is re-priced above the NBB, never routes, and follows it down to its limit
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 9.97}
  - expect: {book: {asks: [100@10.01]}}
  - away: {venue: ARCX, bid: 9.98, ask: 10.10}
  - expect: {book: {asks: [100@9.99]}}
  - away: {venue: ARCX, bid: 9.90, ask: 10.10}
  - expect: {book: {asks: [100@9.97]}}
