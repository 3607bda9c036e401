name: Non-Display Remove does nothing at a price that the order displays
description: Rule 7.31E(e)(1)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, type: non_routable, non_display_remove: true}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: alo}
  - expect: {id: S1, status: new}
  - expect: {book: {bids: [100@10.00], asks: [100@10.01]}}
