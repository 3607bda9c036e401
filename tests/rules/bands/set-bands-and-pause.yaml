name: An operator's bands outlast a pause, so a quote still on them pauses again
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - away: {venue: ARCX, bid: 10.50, ask: 10.55}
  - at: 10:05:20
  - expect: {state: {halt: null, limit_state: true}}
  - at: 10:05:30
  - expect: {state: {halt: luld_pause}}
