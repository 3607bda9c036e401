name: An order for sessions that are over is rejected
description: Rule 7.34E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: early}
  - expect: {id: B1, status: rejected, reason: 42}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, sessions: early_core}
  - expect: {id: B2, status: new}
  - at: 16:00:00
  - expect: {id: B2, status: expired}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, sessions: core}
  - expect: {id: B3, status: rejected, reason: 42}
