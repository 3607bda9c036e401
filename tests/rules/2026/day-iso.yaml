name: A Day ISO trades through an away offer, and then is displayed across it
description: Rule 7.31E(e)(3)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.07, type: iso}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06}
  - expect: {id: S1, status: filled}
  - expect: {book: {bids: [200@10.07], asks: []}}
