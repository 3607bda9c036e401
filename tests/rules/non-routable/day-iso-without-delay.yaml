name: With no delay, a Day ISO sweeps and then displays through the away quote
description: Rule 7.31E(e)
symbol: ABCD
delay_us: 0
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.07, type: iso}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.06}
  - expect: {queue: {bids: [{id: B1, working: 10.07, display: 10.07, category: 2}]}}
