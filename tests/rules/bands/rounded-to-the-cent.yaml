name: A band is rounded to the cent, and below $1.00 to a hundredth of one
description: Rule 7.11E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 1.03}]
strict: true
steps:
  # 1.03 x 0.8 = 0.824, and x 1.2 = 1.236
  - expect: {state: {lower_band: 0.824, upper_band: 1.24}}
