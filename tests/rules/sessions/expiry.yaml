name: A Day order expires at the end of its last session
description: Rule 7.31E(b)
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: E, side: buy, qty: 100, price: 9.91, sessions: early}
  - order: {by: BROKER1, id: EC, side: buy, qty: 100, price: 9.92, sessions: early_core}
  - order: {by: BROKER1, id: C, side: buy, qty: 100, price: 9.93, sessions: core}
  - order: {by: BROKER1, id: CL, side: buy, qty: 100, price: 9.94, sessions: core_late}
  - order: {by: BROKER1, id: L, side: buy, qty: 100, price: 9.95, sessions: late}
  - order: {by: BROKER1, id: ECL, side: buy, qty: 100, price: 9.96, sessions: all}
  - expect: {queue: {bids: [ECL, EC, E]}}
  - at: 09:30:00
  - expect: {id: E, status: expired, reason: 104}
  - expect: {queue: {bids: [ECL, CL, C, EC]}}
  - at: 16:00:00
  - expect: {id: EC, status: expired}
  - expect: {id: C, status: expired}
  - expect: {queue: {bids: [ECL, L, CL]}}
  - at: 20:00:00
  - expect: {id: CL, status: expired}
  - expect: {id: L, status: expired}
  - expect: {id: ECL, status: expired}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: rejected, reason: 83}
