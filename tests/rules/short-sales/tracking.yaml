name: A restricted short sale does not trade with a Tracking order
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 100, price: 10.00, type: tracking}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00}
  - expect: {book: {asks: [100@10.01]}}
