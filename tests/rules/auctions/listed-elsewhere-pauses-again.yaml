name: A symbol that resumes with no auction, and still in a limit state, pauses again
description: Rule 7.11E
symbol: AWAY
strict: true
steps:
  - bands: {lower: 19.50, upper: 20.50}
  - away: {venue: ARCX, bid: 20.50, ask: 20.55}
  - at: 10:05:20
  - expect: {state: {halt: null, limit_state: true}}
  - at: 10:05:30
  - expect: {state: {halt: luld_pause}}
