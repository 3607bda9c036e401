name: Orders on their way to the book count toward the limit of open orders
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
config: {rules: {max_open_orders: 1}}
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - expect: {id: B2, status: rejected, reason: 77, after: 700us}
