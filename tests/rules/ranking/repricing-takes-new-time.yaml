name: A new working price brings a new working time
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: non_displayed}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.07, type: non_displayed}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect:
      queue:
        bids:
          - {id: B2, working: 10.05, display: null, category: 3}
          - {id: B1, working: 10.05, display: null, category: 3}
          - {id: B3, working: 10.05, display: null, category: 3}
