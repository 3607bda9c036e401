name: Orders expire during a halt, and those for the next session wait for its end
description: Rule 7.18E
symbol: ABCD
start: "15:59:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, sessions: late}
  - wait: 1ms
  - halt: ABCD
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 16:01:00
  - expect: {id: B1, status: expired}
  - expect: {id: B3, status: expired}
  - expect: {book: {bids: []}}
  - resume: ABCD
  - expect: {queue: {bids: [B2]}}
