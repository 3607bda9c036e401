name: A sale that is re-marked short comes under the test
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: non_displayed}
  - expect: {queue: {asks: [{id: S1, working: 10.00, display: null, category: 3}]}}
  - replace: {id: S1, side: short}
  - expect: {id: S1, status: replaced}
  - expect: {queue: {asks: [{id: S1, working: 10.01, display: null, category: 3}]}}
