name: A Primary Only order fills away in 700 µs
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {symbol: AWAY, venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.05, symbol: AWAY, directed: primary_only}
  - expect: {id: B1, status: filled, routed_to: XNYS, after: 700us}
