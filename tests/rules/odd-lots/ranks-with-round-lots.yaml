name: Odd, mixed and round lots at one price rank by time alone
description: Rules 7.38E(b) and 7.36E(b)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: HIDDEN, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: ODD, side: buy, qty: 30, price: 10.00}
  - order: {by: BROKER1, id: ROUND, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: MIXED, side: buy, qty: 150, price: 10.00}
  - order: {by: BROKER1, id: LAST, side: buy, qty: 1, price: 10.00}
  - expect: {feed: xdp, type: add, order: ODD, qty: 30}
  - expect: {queue: {bids: [{id: ODD, category: 2}, ROUND, MIXED, LAST, HIDDEN]}}
