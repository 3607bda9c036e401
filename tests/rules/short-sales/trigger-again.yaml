name: A new trigger on the second day restarts the period
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - away_trade: {venue: ARCX, price: 9.00}
  - at: 2017-07-25 10:00:00
  - away_trade: {venue: ARCX, price: 8.10}
  - at: 2017-07-26 10:00:00
  - expect: {state: {short_sale_test: continued}}
