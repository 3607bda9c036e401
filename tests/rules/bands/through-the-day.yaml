name: Bands run from 09:30 to 16:00, and are doubled at each end
description: Rule 7.11E
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - expect: {state: {upper_band: null}}
  - at: 09:30:00
  - expect: {feed: cqs, type: bands, symbol: ABCD, lower: 8.00, upper: 12.00}
  - at: 09:44:59
  - expect: {state: {upper_band: 12.00}}
  - at: 09:45:00
  - expect: {feed: cts, type: bands, symbol: ABCD, lower: 9.00, upper: 11.00}
  - at: 15:34:59
  - expect: {state: {upper_band: 11.00}}
  - at: 15:35:00
  - expect: {state: {lower_band: 8.00, upper_band: 12.00}}
  - at: 16:00:00
  - expect: {state: {lower_band: null, upper_band: null}}
