name: The whole of a Reserve order can route on arrival
description: Rule 7.31E(d)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 700}
  - order: {by: BROKER1, id: B1, side: buy, qty: 1000, price: 10.05, display: 100}
  - expect: {id: B1, status: partially_filled, last_qty: 700, last_px: 10.05, routed_to: ARCX}
  - expect: {queue: {bids: [{id: B1, qty: 100, category: 2}, {id: B1, qty: 200, category: 3}]}}
