name: A short sale under the price test is not routed
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - short_sale_test: {on: true}
  - order: {by: BROKER1, id: S1, side: short, qty: 100, price: 10.00}
  - expect: {book: {bids: [], asks: [100@10.01]}}
