name: In a crossed market an odd lot still never works beyond its limit
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.05}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - away: {venue: XNAS, bid: 10.07, ask: 10.10}
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: 10.05, category: 2}]}}
