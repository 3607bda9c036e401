name: After a halt a proactive order routes, others step back, and those from the halt arrive last
description: Rule 7.35E(h)(3)(A)(ii) and (B)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, proactive: true}
  - wait: 1ms
  - halt: ABCD
  - away: {venue: ARCX, bid: 9.90, ask: 10.03, ask_size: 500}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.04}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.03, routed_to: ARCX}
  - expect: {id: B3, status: filled, last_qty: 100, last_px: 10.03, routed_to: ARCX}
  - expect: {queue: {bids: [{id: B1, working: 10.03, display: 10.02, category: 3}]}}
