name: An order for the late session returns to its limit when the bands end
description: Rule 7.11E
symbol: ABCD
start: "15:59:55"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.20}
  - expect: {book: {bids: [100@12.00]}}
  - at: 16:00:00
  - expect: {book: {bids: [100@12.20]}}
