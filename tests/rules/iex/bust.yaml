name: A bust follows a fill that is still on its way from the book
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - wait: 800us
  - bust: {trade_id: 1}
  - expect: {id: S1, status: filled}
  - expect: {id: S1, status: busted, after: 350us}
  - expect: {id: B1, status: partially_filled, cum_qty: 100, after: 600us}
  - expect: {id: B1, status: busted, cum_qty: 0, leaves_qty: 200, after: 600us}
