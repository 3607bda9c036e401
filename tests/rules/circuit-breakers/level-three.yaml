name: Level 3 halts for the rest of the day, at any time
description: Rule 7.12E
symbol: ABCD
start: "15:50:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - circuit_breaker: {level: 3}
  - at: 19:00:00
  - expect: {state: {halt: circuit_breaker_3}}
  - at: 2017-07-25 10:00:00
  - expect: {id: B1, status: expired}
  - expect: {state: {halt: null}}
  - circuit_breaker: {level: 1}
  - expect: {state: {halt: circuit_breaker_1}}
