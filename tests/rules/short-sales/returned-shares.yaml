name: Shares that come back after the test has begun do not route again
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - away: {venue: XNAS, bid: 9.99, ask: 10.10}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 9.99}
  - wait: 500us
  - short_sale_test: {on: true}
  - expect: {book: {asks: [100@10.01]}}
