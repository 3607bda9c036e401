name: After an IPO a proactive order routes, and a plain one steps back
description: Rule 7.35E(h)(3)(A)(ii)
symbol: ABCD
strict: true
steps:
  - halt: {reason: ipo, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, proactive: true}
  - wait: 1ms
  - away: {venue: ARCX, bid: 9.90, ask: 10.03, ask_size: 500}
  - resume: ABCD
  - expect: {id: B2, status: filled, last_px: 10.03, routed_to: ARCX}
  - expect: {queue: {bids: [{id: B1, working: 10.03, display: 10.02}]}}
