name: After an IPO its unfilled orders keep their times and make the first quote, unrouted
description: Rule 7.35E(h)(3)(A)(ii) and (B)
symbol: ABCD
config: {auctions: {processing_us: 100000}}
strict: true
steps:
  - halt: {reason: ipo, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - away: {venue: ARCX, bid: 10.05, ask: 10.20}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00}
  - wait: 100ms
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.00, bid_size: 200, ask: 10.06}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.00, bid_size: 300, ask: 10.06}
  - expect: {queue: {bids: [B1, B2, B3], asks: [{id: S2, working: 10.05, display: 10.06}]}}
