name: An operator can take a symbol's bands away
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 15.00}
  - expect: {book: {bids: [100@15.00]}}
