name: A Discretionary Peg arrives at the midpoint and rests at the PBB
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06, type: non_displayed}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.10, type: discretionary_peg}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {queue: {bids: [{id: B1, working: 10.00, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 9.98, ask: 10.10}
  - expect: {queue: {bids: [{id: B1, working: 9.98, display: null, category: 3}]}}
