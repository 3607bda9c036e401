name: A bid that the market moved through during a halt does not cross it at the restart
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 1ms
  - halt: ABCD
  - away: {venue: ARCX, bid: 9.95, ask: 10.00}
  - resume: ABCD
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 9.99}
  - expect: {queue: {bids: [{id: B1, working: 10.00, display: 9.99, category: 3}]}}
