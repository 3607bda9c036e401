name: An adjusted bid is handled on its own terms at the next PBO, and so may route
description: Rule 7.31E(a)(2)(C)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - expect: {book: {bids: [100@10.02]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.04, routed_to: ARCX}
