name: Directed orders are rejected in a symbol listed here
description: Rule 7.31E(f)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, directed: primary_only}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, directed: until_945}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, directed: after_355}
  - expect: {id: B1, status: rejected, reason: 57}
  - expect: {id: B2, status: rejected, reason: 57}
  - expect: {id: B3, status: rejected, reason: 57}
