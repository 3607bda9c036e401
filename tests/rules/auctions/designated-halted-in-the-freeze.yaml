name: A designated symbol that is halted at the open holds no cancel
description: Rule 7.18E
symbol: ABCD
start: "09:29:00"
symbols: [{symbol: ABCD, previous_close: 10.00, listing_market: XNYS, designated: true}]
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 09:29:56
  - halt: ABCD
  - cancel: B1
  - expect: {id: B1, status: cancelled, after: 700us}
