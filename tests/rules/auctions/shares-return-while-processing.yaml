name: Routed shares that come back in the Auction Processing Period wait, and arrive once
description: Rule 7.35E(g)
symbol: ABCD
config: {auctions: {processing_us: 1000000}}
strict: true
steps:
  - away_venue: {venue: ARCX, answer: reject, late_us: 500000}
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - wait: 1ms
  - halt: ABCD
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, type: moo}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00}
  - wait: 1s
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {book: {bids: [], asks: []}}
