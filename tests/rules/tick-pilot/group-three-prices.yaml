name: In group 3 undisplayed and re-priced buys work a nickel below the PBO, and Tracking is refused
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.20}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.25, type: non_displayed}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.20, type: non_routable}
  - expect:
      queue:
        bids:
          - {id: B2, working: 10.15, display: 10.15, category: 2}
          - {id: B1, working: 10.15, display: null, category: 3}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, type: tracking}
  - expect: {id: B3, status: rejected}
