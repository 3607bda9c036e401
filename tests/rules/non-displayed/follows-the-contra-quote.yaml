name: A Non-Displayed order works at the lesser of its limit and the PBO, and never routes
description: Rule 7.31E(d)(2)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: non_displayed}
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.07}
  - expect: {queue: {bids: [{id: B1, working: 10.07, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {queue: {bids: [{id: B1, working: 10.08, display: null, category: 3}]}}
