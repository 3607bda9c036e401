name: A sale displayed at or below the NBB cannot stay there once it is marked short
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.03, ask: 10.10}
  - replace: {id: S1, side: short}
  - expect: {id: S1, status: replaced}
  - expect: {book: {asks: [100@10.04]}}
