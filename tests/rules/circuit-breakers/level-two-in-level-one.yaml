name: Level 2 starts a fresh 15 minutes, and can come as late as 15:25
description: Rule 7.12E
symbol: ABCD
start: "15:15:00"
strict: true
steps:
  - circuit_breaker: {level: 1}
  - at: 15:25:00
  - circuit_breaker: {level: 2}
  - at: 15:39:59
  - expect: {state: {halt: circuit_breaker_2}}
  - at: 15:40:00
  - expect: {state: {halt: null, upper_band: 12.00}}
