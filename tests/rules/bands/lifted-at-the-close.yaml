name: A core-only order held by a band does not trade beyond it as the bands end
description: Rule 7.11E
symbol: ABCD
start: "15:59:55"
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 12.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.20, sessions: core}
  - expect: {book: {bids: [100@12.00]}}
  - at: 16:00:00
  - expect: {id: B1, status: expired, cum_qty: 0}
