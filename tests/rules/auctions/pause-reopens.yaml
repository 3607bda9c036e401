name: A pause ends after five minutes in an auction, whose price the new bands surround
description: Rules 7.11E and 7.35E(e)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 11.00}
  - at: 10:00:16
  - expect: {state: {halt: luld_pause}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.80, type: loo}
  - at: 10:05:14.500
  - expect: {state: {halt: luld_pause}}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.80}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.80}
  - expect: {state: {halt: null, lower_band: 9.72, upper_band: 11.88}}
