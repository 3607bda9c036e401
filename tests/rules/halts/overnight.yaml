name: A news halt carries into the next day
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - halt: ABCD
  - at: 2017-07-25 10:00:00
  - expect: {state: {halt: news_pending}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {book: {bids: []}}
  - resume: ABCD
  - expect: {book: {bids: [100@10.00]}}
  - expect: {state: {lower_band: 9.00, upper_band: 11.00}}
