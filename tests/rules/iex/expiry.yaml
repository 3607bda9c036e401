name: Shares that come back after the order has expired are not routed again
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
start: "15:59:59"
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away_venue: {venue: ARCX, answer: reject, late_us: 2000000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06, sessions: core}
  - at: 16:00:02
  - expect: {id: B1, status: expired, cum_qty: 0}
