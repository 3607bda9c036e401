name: A waiting Market order is cancelled when the NBO is withdrawn
description: Rule 7.31E(a)(1)
symbol: WXYZ
strict: true
steps:
  - away: {venue: ARCX, bid: 50.00, ask: 53.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {queue: {bids: [{id: B1, working: 52.49, display: null, category: 1}]}}
  - away: {venue: ARCX, bid: 50.00}
  - expect: {id: B1, status: cancelled, reason: 102, after: 350us}
