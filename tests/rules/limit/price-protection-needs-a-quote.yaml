name: With no contra quote there is no price protection
description: Rule 7.31E(a)(2)(B)
symbol: ABCD
start: "08:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 15.00}
  - expect: {book: {bids: [100@15.00]}}
