name: A Non-Routable Reserve order steps back from the away quote
description: Rule 7.31E(d)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 500, price: 9.99, type: non_routable, display: 100}
  - expect: {book: {asks: [100@10.01]}}
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - expect:
      queue:
        asks:
          - {id: S1, working: 9.99, display: 9.99, category: 2}
          - {id: S1, working: 9.99, display: null, category: 3}
