name: An undisplayed short sale moves with the Permitted Price both ways
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 9.95, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: short, qty: 100}
  - expect:
      queue:
        asks:
          - {id: S2, working: 10.01, display: null, category: 1}
          - {id: S1, working: 10.01, display: null, category: 3}
  - away: {venue: ARCX, bid: 10.04, ask: 10.10}
  - expect:
      queue:
        asks:
          - {id: S2, working: 10.05, display: null, category: 1}
          - {id: S1, working: 10.05, display: null, category: 3}
  - away: {venue: ARCX, bid: 9.98, ask: 10.10}
  - expect:
      queue:
        asks:
          - {id: S2, working: 9.99, display: null, category: 1}
          - {id: S1, working: 9.99, display: null, category: 3}
