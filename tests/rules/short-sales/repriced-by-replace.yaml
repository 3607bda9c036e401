name: A short sale that grows loses its right to stay at the NBB
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.02}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - replace: {id: S1, qty: 200}
  - expect: {id: S1, status: replaced}
  - expect: {book: {asks: [200@10.03]}}
