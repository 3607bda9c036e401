name: A cancel takes the path of its order
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: non_routable}
  - cancel: B1
  - cancel: B2
  - expect: {id: B2, status: cancelled, after: 700us}
  - expect: {id: B1, status: pending_cancel, after: 700us}
  - expect: {id: B1, status: cancelled, leaves_qty: 0, after: 1400us}
  - expect: {book: {bids: [], asks: []}}
