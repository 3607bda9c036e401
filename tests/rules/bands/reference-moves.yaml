name: The reference is the five-minute mean, moves by 1% or more, and stands 30 seconds
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - at: 10:01:00
  - away_trade: {venue: ARCX, price: 10.09}
  - wait: 2s
  - expect: {state: {upper_band: 11.00}}
  - away_trade: {venue: ARCX, price: 10.11, size: 5000}
  - wait: 2s
  - expect: {state: {lower_band: 9.09, upper_band: 11.11}}
  # (10.09 + 10.11 + 10.70) / 3 = 10.30
  - away_trade: {venue: ARCX, price: 10.70}
  - at: 10:01:31
  - expect: {state: {upper_band: 11.11}}
  - at: 10:01:34
  - expect: {state: {lower_band: 9.27, upper_band: 11.33}}
  # The first trade leaves the window: (10.11 + 10.70) / 2 = 10.405. The others go within 30 seconds.
  - at: 10:20:00
  - expect: {state: {lower_band: 9.36, upper_band: 11.45}}
