name: In a pilot test group the bands round outward to a nickel
description: "Rule 7.11E. CTS sent 3.80 and 5.80 at 15:47:30 on 2017-09-08, which no reference price gives by rounding to the nearest. The reference of 4.80 and the group are inferred"
symbols: [{symbol: ABCD, previous_close: 4.80, pilot_group: 1}]
date: 2017-09-08
start: "15:47:30"
symbol: ABCD
steps:
  - expect: {state: {lower_band: 3.80, upper_band: 5.80}}
