name: After an IPO a Reserve order whose shown size was all executed routes
description: Rule 7.35E(h)(3)(A)(ii)
symbol: ABCD
strict: true
steps:
  - halt: {reason: ipo, price: 10.00}
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.00, display: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {book: {bids: [100@10.00]}}
