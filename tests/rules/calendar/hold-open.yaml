name: With hold_open the core session never ends, even on a Sunday night
description: Rule 7.34E
symbol: ABCD
date: 2017-07-23
start: "23:00:00"
config: {hold_open: true}
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, sessions: core}
  - at: 2017-07-26 21:00:00
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {state: {lower_band: 9.00, upper_band: 11.00}}
