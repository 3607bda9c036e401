name: One increment below a $1.00 offer is $0.9999
description: Rule 7.6E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 1.00}]
strict: true
steps:
  - away: {venue: ARCX, bid: 0.98, ask: 1.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 1.00, type: non_routable}
  - expect: {queue: {bids: [{id: B1, working: 1.00, display: 0.9999, category: 3}]}}
