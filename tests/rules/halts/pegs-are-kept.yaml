name: A resting peg is kept through a halt, and follows the quote afterwards
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: primary_peg}
  - wait: 1ms
  - halt: ABCD
  - away: {venue: ARCX, bid: 10.03, ask: 10.10}
  - resume: ABCD
  - expect: {queue: {bids: [{id: B1, working: 10.03, display: null, category: 3}]}}
