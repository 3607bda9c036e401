name: The combined order is here only from 09:45 to 15:55, and expires with its session
description: Rule 7.31E(f)
symbol: AWAY
start: "09:40:00"
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 20.10, directed: until_945_after_355, sessions: core}
  - expect: {book: {asks: []}}
  - at: 09:45:00
  - expect: {book: {asks: [100@20.10]}}
  - at: 15:55:00
  - expect: {book: {asks: []}}
  - at: 16:00:00
  - expect: {id: S1, status: expired}
