name: MOC, LOC and IO orders by 59=7 and by Nasdaq's own tags, in FIX 4.4
description: Rule 4702(b)(11) to (13)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
fix: "4.4"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: MOC, side: buy, qty: 100, tags: {59: 7}}
  - order: {by: BROKER1, id: MOC-INET, side: buy, qty: 100, tags: {59: 7, 9355: C}}
  - order: {by: BROKER1, id: MOC-LITE, side: buy, qty: 100, tags: {59: 3, 9355: C, 9140: N}}
  - order: {by: BROKER1, id: LOC, side: buy, qty: 100, price: 10.05, tags: {59: 7}}
  - order: {by: BROKER1, id: LOC-LITE, side: buy, qty: 100, price: 10.05, tags: {59: 3, 9355: C, 9140: Y}}
  - order: {by: BROKER2, id: LOC-HIDDEN, side: sell, qty: 100, price: 9.95, tags: {9355: C, 9140: N}}
  - order: {by: BROKER2, id: IO, side: sell, qty: 200, price: 9.95, tags: {59: 7, 9140: I}}
  - order: {by: BROKER2, id: IO-LITE, side: sell, qty: 100, price: 9.95, tags: {59: 3, 9355: C, 9140: I}}
  - order: {by: BROKER2, id: AWAY, side: sell, qty: 100, price: 10.50, tags: {9355: C}}
  - expect: {book: {bids: [100@9.99], asks: [100@10.01]}}
  - expect: {auction: {reference: 10.01, paired: 400, imbalance: 100, side: buy}}
  - at: "16:00:00"
  - expect: {id: MOC, status: filled, last_px: 10.01}
  - expect: {id: MOC-INET, status: filled, last_px: 10.01}
  - expect: {id: MOC-LITE, status: filled, last_px: 10.01}
  - expect: {id: LOC, status: filled, last_px: 10.01}
  - expect: {id: LOC-LITE, status: filled, last_px: 10.01}
  - expect: {id: LOC-HIDDEN, status: filled, last_px: 10.01}
  - expect: {id: ask, status: filled, last_px: 10.01}
  - expect: {id: IO, status: partially_filled}
  - expect: {id: IO, status: filled}
  - expect: {id: IO-LITE, status: filled}
  - expect: {id: AWAY, status: cancelled, cum_qty: 0}
