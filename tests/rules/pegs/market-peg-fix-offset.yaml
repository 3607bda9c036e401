name: FIX's PegDifference is added to the quote that a sell pegs to
description: Rule 7.31E(h)(1)
symbol: ABCD
fix: 4.4
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.95, type: market_peg, tags: {211: 0.03}}
  - expect: {queue: {asks: [{id: S1, working: 10.03, display: null, category: 3}]}}
