name: A halt ends in a cross with no threshold
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "11:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: SUP, side: buy, qty: 500, price: 13.00, type: supplemental}
  - expect: {id: SUP, status: new}
  - halt: ABCD
  - order: {by: BROKER1, id: B, side: buy, qty: 300, price: 12.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 12.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 12.05}
  - expect: {auction: {reference: 12.05, price: 12.05, paired: 300, imbalance: 100, side: sell, upper_collar: null}}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, price: 12.05, paired: 300, within: 5s}
  - resume: ABCD
  - expect: {id: B, status: partially_filled, last_qty: 200, last_px: 12.05}
  - expect: {id: B, status: filled, last_qty: 100}
  - expect: {id: S1, status: filled}
  - expect: {id: S2, status: partially_filled, last_qty: 100}
  - expect: {feed: itch, type: cross, symbol: ABCD, qty: 300, price: 12.05}
  - expect: {book: {bids: [], asks: [100@12.05]}}
