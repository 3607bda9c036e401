name: A Primary Peg follows its own side undisplayed, as far as its limit, with no offset
description: Rule 7.31E(h)(2)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07, type: primary_peg}
  - expect: {queue: {asks: [{id: S1, working: 10.10, display: null, category: 3}]}}
  - expect: {feed: xdp, type: add, nothing: true}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.08}
  - expect: {queue: {asks: [S2, {id: S1, working: 10.08, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect: {queue: {asks: [{id: S1, working: 10.07, display: null, category: 3}, S2]}}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 10.07, type: primary_peg, offset: 0.01}
  - expect: {id: S3, status: rejected, reason: 58}
