name: The delay is the same for every member, so arrival order holds
description: Rule 7.29E(b)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER4, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ns
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER3, id: B3, side: buy, qty: 100, price: 10.00}
  - expect: {queue: {bids: [B1, B2, B3]}}
