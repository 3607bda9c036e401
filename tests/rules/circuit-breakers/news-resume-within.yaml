name: A news halt that is lifted during a market-wide halt waits for the market
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - halt: ABCD
  - circuit_breaker: {level: 1}
  - wait: 1m
  - resume: ABCD
  - at: 10:14:59
  - expect: {state: {halt: circuit_breaker_1}}
  - at: 10:15:00
  - expect: {state: {halt: null}}
