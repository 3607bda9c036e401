name: A correction follows a fill that is still on its way from the book
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - wait: 800us
  - correct: {trade_id: 1, price: 10.04}
  - expect: {id: S1, status: filled}
  - expect: {id: S1, status: corrected, last_px: 10.04, after: 350us}
  - expect: {id: B1, status: partially_filled, last_px: 10.05, after: 600us}
  - expect: {id: B1, status: corrected, avg_px: 10.04, leaves_qty: 200, after: 600us}
