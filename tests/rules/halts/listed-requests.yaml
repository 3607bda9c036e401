name: A listed halt processes cancels and replaces
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - halt: ABCD
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - replace: {id: B2, price: 10.01}
  - expect: {id: B2, status: replaced}
  - resume: ABCD
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.01, bid_size: 100}
  - expect: {book: {bids: [100@10.01]}}
