name: A reaching Discretionary Peg ranks behind orders at that price, and keeps its order among pegs
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: D1, side: buy, qty: 100, price: 10.10, type: discretionary_peg}
  - order: {by: BROKER1, id: D2, side: buy, qty: 100, price: 10.10, type: discretionary_peg}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.03, type: non_displayed}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.03, tif: ioc}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.03}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {id: D1, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {queue: {bids: [{id: D2, working: 10.00, display: null, category: 3}]}}
