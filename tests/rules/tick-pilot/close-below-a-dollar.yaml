name: A close below $1.00 moves the stock to the control group
description: Rule 7.46E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 1.10, pilot_group: 3}]
strict: true
steps:
  - away_trade: {venue: ARCX, price: 0.95}
  - at: 2017-07-25 10:00:00
  - expect: {state: {pilot_group: 0}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 1.01}
  - expect: {book: {asks: [100@1.01]}}
