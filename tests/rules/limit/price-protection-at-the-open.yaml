name: A core-only order entered early is checked at the open
description: Rule 7.31E(a)(2)(B)
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 11.00, sessions: core}
  - expect: {id: B1, status: new}
  - at: 09:30:00
  - expect: {id: B1, status: cancelled, reason: 81}
