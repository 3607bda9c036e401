name: Orders returned to their limits do not trade through an away quote at the restart
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: non_routable}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - wait: 1ms
  - halt: ABCD
  - resume: ABCD
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: 10.04, category: 3}], asks: [S1]}}
