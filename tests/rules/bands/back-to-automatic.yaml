name: An operator's bands stand still until they are released
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - away_trade: {venue: ARCX, price: 10.40}
  - wait: 1m
  - expect: {state: {upper_band: 10.50}}
  - bands: {automatic: true}
  - expect: {state: {lower_band: 9.36, upper_band: 11.44}}
