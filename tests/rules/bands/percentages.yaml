name: The bands' width follows the tier and the previous close
description: Rule 7.11E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 3.01}, {symbol: TOP, previous_close: 3.01, luld_tier: 1}, {symbol: THREE, previous_close: 3.00}, {symbol: LOW, previous_close: 0.75}, {symbol: LOWER, previous_close: 0.74}, {symbol: DIME, previous_close: 0.12}]
strict: true
steps:
  - expect: {state: {lower_band: 2.71, upper_band: 3.31}}
  - expect: {symbol: TOP, state: {lower_band: 2.86, upper_band: 3.16}}
  - expect: {symbol: THREE, state: {lower_band: 2.40, upper_band: 3.60}}
  - expect: {symbol: LOW, state: {lower_band: 0.60, upper_band: 0.90}}
  - expect: {symbol: LOWER, state: {lower_band: 0.59, upper_band: 0.89}}
  - expect: {symbol: DIME, state: {lower_band: 0.03, upper_band: 0.21}}
