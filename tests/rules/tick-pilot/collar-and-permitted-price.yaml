name: Collars and the Permitted Price are in nickels
description: Rule 7.46E
symbol: TICKA
config: {luld: {automatic: false}}
strict: true
steps:
  # 10.25 x 1.10 = 11.275, which rounds down to 11.25.
  - away_trade: {venue: ARCX, price: 10.25}
  - away: {venue: ARCX, bid: 10.00, ask: 11.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {queue: {bids: [{id: B1, working: 11.20, display: null, category: 1}]}}
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - short_sale_test: {on: true}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00}
  - expect: {book: {asks: [100@10.05]}}
