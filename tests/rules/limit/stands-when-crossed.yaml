name: A displayed order keeps its price and place when an Away Market crosses it
description: Rule 7.31E(a)(2)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - expect:
      queue:
        bids:
          - {id: B1, working: 10.05, display: 10.05, category: 2}
          - {id: B2, working: 10.05, display: 10.05, category: 2}
