name: An odd lot works at the PBO when that falls below it, and keeps its display and time
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.08}
  - order: {by: BROKER1, id: B2, side: buy, qty: 30, price: 10.08}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect:
      queue:
        bids:
          - {id: B1, working: 10.05, display: 10.08, category: 2}
          - {id: B2, working: 10.05, display: 10.08, category: 2}
  - expect: {feed: xdp, type: modify, nothing: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect:
      queue:
        bids:
          - {id: B1, working: 10.08, display: 10.08, category: 2}
          - {id: B2, working: 10.08, display: 10.08, category: 2}
