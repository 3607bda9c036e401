name: A Tracking order works at the PBB
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 300, price: 10.02, type: tracking}
  - expect: {queue: {bids: [{id: T1, working: 10.00, display: null, category: 4}]}}
