name: The router refuses what the book would, before it routes a share
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.055}
  - expect: {id: B1, status: rejected, reason: 16, after: 700us}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 11.10}
  - expect: {id: B2, status: rejected, reason: 81, after: 700us}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.05, symbol: NONE}
  - expect: {id: B3, status: rejected, reason: 20, after: 700us}
  - halt: AWAY
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 20.00, symbol: AWAY}
  - expect: {id: B4, status: rejected, reason: 79, after: 700us}
  - expect: {feed: cts, type: trade, nothing: true}
