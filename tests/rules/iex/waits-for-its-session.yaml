name: An order that waits for its session goes whole to the book
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
start: "15:59:59"
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, sessions: late}
  - expect: {id: B1, status: filled, nothing: true}
  - at: 16:00:01
  - expect: {id: B1, status: filled, routed_to: ARCX}
