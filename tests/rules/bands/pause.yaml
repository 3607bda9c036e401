name: A limit state of 15 seconds pauses trading for five minutes
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 11.00, ask: 11.05}
  - expect: {feed: cts, type: limit_state, symbol: ABCD, side: buy, after: 0us}
  - expect: {feed: cts, type: status, status: halted, reason: luld_pause, within: 20s, after: 15s}
  - expect: {feed: xdp, type: status, status: halted, reason: luld_pause, after: 15000350us}
  - away: {venue: ARCX, bid: 10.90, ask: 11.05}
  - at: 10:05:14
  - expect: {state: {halt: luld_pause}}
  - at: 10:05:15
  - expect: {state: {halt: null, lower_band: 9.90, upper_band: 12.10}}
