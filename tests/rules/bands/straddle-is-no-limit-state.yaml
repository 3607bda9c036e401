name: A quote outside the bands is not a limit state
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 8.90, ask: 10.00}
  - wait: 20s
  - expect: {state: {limit_state: false, halt: null}}
