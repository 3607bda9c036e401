name: A busted trade is not the closing price
description: Rule 7.10E
symbol: ABCD
strict: true
steps:
  - away_trade: {venue: ARCX, price: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.50}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.50}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.50}
  - at: 17:00:00
  - bust: B1
  - expect: {id: B1, status: busted}
  - expect: {id: S1, status: busted}
  - at: 2017-07-25 10:00:00
  - expect: {state: {previous_close: 10.10}}
