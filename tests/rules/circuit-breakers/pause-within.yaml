name: A pause does not shorten a market-wide halt
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - circuit_breaker: {level: 3}
  - halt: {reason: luld_pause}
  - at: 10:06:00
  - expect: {state: {halt: circuit_breaker_3}}
