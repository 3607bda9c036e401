name: Held orders can be changed, and enter behind those already live
description: Rule 7.34E
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B3, side: buy, qty: 300, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.00, sessions: core}
  - wait: 1ms
  - replace: {id: B1, qty: 50}
  - expect: {id: B1, status: replaced}
  - cancel: B4
  - expect: {id: B4, status: cancelled}
  - at: 09:30:00
  - expect: {queue: {bids: [B2, {id: B1, qty: 50}, B3]}}
