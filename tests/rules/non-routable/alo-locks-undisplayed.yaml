name: With no delay, an ALO may lock an undisplayed order but not an away quote
description: Rule 7.31E(e)
symbol: ABCD
delay_us: 0
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: alo}
  - expect: {queue: {bids: [B1], asks: [{id: S1, working: 10.05, display: 10.05, category: 2}]}}
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: alo}
  - expect: {queue: {asks: [{id: S2, working: 10.00, display: 10.01, category: 3}, S1]}}
