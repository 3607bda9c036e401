name: With no delay, an ALO takes only at a better price and steps back from a displayed offer
description: Rule 7.31E(e)
symbol: ABCD
delay_us: 0
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.04}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.05, type: alo}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.04}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {queue: {bids: [{id: B1, working: 10.04, display: 10.04, category: 2}]}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 50, price: 10.00, type: alo}
  - expect: {id: B2, status: rejected}
