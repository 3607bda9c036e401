name: A halt cancels resting Market orders, and returns others to their limits
description: Rule 7.18E
symbol: WXYZ
strict: true
steps:
  - away: {venue: ARCX, bid: 50.00, ask: 53.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 53.10, type: non_routable}
  - expect:
      queue:
        bids:
          - {id: B2, working: 53.00, display: 52.99, category: 3}
          - {id: B1, working: 52.49, display: null, category: 1}
  - halt: WXYZ
  - expect: {id: B1, status: cancelled}
  - expect: {queue: {bids: [{id: B2, working: 53.10}]}}
  - resume: WXYZ
  - expect: {queue: {bids: [{id: B2, working: 53.00, display: 52.99, category: 3}]}}
