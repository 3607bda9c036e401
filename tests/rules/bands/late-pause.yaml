name: A pause in the last ten minutes lasts until the close
description: Rule 7.11E
symbol: ABCD
start: "15:51:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 12.00, ask: 12.05}
  - at: 15:59:59
  - expect: {state: {halt: luld_pause}}
  - at: 16:00:00
  - expect: {state: {halt: null, upper_band: null}}
