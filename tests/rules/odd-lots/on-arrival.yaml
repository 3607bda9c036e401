name: An arriving odd lot trades no higher than the PBO, and never shows above its working price
description: Rule 7.38E(b)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 20, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 20, price: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.08, type: non_routable}
  - expect: {id: S1, status: filled, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 20, last_px: 10.05}
  - expect: {queue: {bids: [{id: B1, qty: 30, working: 10.05, display: 10.04}], asks: [S2]}}
