name: A paused symbol does not restart in the middle of a market-wide halt
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - halt: {reason: luld_pause}
  - wait: 1m
  - circuit_breaker: {level: 1}
  - at: 10:15:59
  - expect: {state: {halt: circuit_breaker_1}}
  - at: 10:16:00
  - expect: {state: {halt: null}}
