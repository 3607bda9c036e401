name: A trade outside core hours triggers nothing, but the test binds there
description: Rule 7.16E
symbol: ABCD
start: "08:00:00"
strict: true
steps:
  - away_trade: {venue: ARCX, price: 8.00}
  - expect: {state: {short_sale_test: off}}
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 9.00, ask: 9.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 9.00}
  - expect: {book: {asks: [100@9.01]}}
