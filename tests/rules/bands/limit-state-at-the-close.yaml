name: A limit state ends with the bands at 16:00
description: Rule 7.11E
symbol: ABCD
start: "15:59:50"
strict: true
steps:
  - away: {venue: ARCX, bid: 12.00, ask: 12.05}
  - at: 16:00:30
  - expect: {state: {halt: null, limit_state: false}}
