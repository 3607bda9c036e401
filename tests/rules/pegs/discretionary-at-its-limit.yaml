name: A Discretionary Peg stops at its limit, on arrival and as the PBB rises
description: Rule 7.31E(h)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.03, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.04, type: non_displayed}
  # The midpoint is 10.05, so only the limit keeps it from S2.
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.03, type: discretionary_peg}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.03}
  - expect: {id: S1, status: filled}
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - expect: {queue: {bids: [{id: B1, working: 10.02}]}}
  - away: {venue: ARCX, bid: 10.04, ask: 10.10}
  - expect: {queue: {bids: [{id: B1, working: 10.03}], asks: [S2]}}
