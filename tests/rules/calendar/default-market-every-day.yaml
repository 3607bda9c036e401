name: The default market quotes again after a fill, and on the next day
description: Rule 7.34E
symbol: ABCD
config: {empty: false}
strict: true
steps:
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.01}
  - at: 2017-07-25 10:00:00
  - order: {by: BROKER1, id: B2, side: buy, qty: 100}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.02}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, symbol: AWAY}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 19.99}
