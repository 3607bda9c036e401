name: An order that is still in the delay at 16:00 has missed the core session
description: Rule 7.34E
symbol: ABCD
start: "15:59:59"
strict: true
steps:
  - wait: 999649us
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - wait: 1us
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, sessions: core}
  - expect: {id: B1, status: expired}
  - expect: {id: B2, status: rejected, reason: 42}
