name: An arriving MPL takes sells at or below the midpoint, at their prices
description: Rule 7.31E(d)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.03, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06, type: non_displayed}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.10, type: mpl}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.03}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: null, category: 3}], asks: [S2]}}
