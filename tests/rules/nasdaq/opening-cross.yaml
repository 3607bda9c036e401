name: The opening cross takes on-open orders and the book, but no on-close or Supplemental order
description: Rules 4703(l) and 4752
profile: nasdaq
symbol: ABCD
start: "09:27:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: MOO, side: buy, qty: 300, tags: {9355: O}}
  - order: {by: BROKER2, id: LOO, side: sell, qty: 100, price: 10.00, type: loo}
  - order: {by: BROKER2, id: CORE, side: sell, qty: 300, price: 10.03, sessions: core}
  - order: {by: BROKER2, id: SUP, side: sell, qty: 500, price: 9.90, type: supplemental}
  - order: {by: BROKER2, id: MOC, side: sell, qty: 500, type: moc}
  - at: "09:28:00"
  - expect: {feed: itch, type: imbalance, symbol: ABCD, auction: core_open, reference: 10.00, price: 10.03, paired: 100, imbalance: 200, side: buy}
  - at: "09:30:00"
  - expect: {id: MOO, status: partially_filled, cum_qty: 100, last_px: 10.03}
  - expect: {id: MOO, status: partially_filled, cum_qty: 200}
  - expect: {id: MOO, status: filled, avg_px: 10.03}
  - expect: {id: LOO, status: filled}
  - expect: {id: ask, status: filled}
  - expect: {id: CORE, status: partially_filled, last_qty: 100}
  - expect: {feed: itch, type: cross, symbol: ABCD, auction: core_open, qty: 300, price: 10.03}
  - expect: {book: {bids: [100@9.99], asks: [200@10.03]}}
