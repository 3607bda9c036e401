name: A Market Peg follows the contra quote less its offset, up to its limit
description: Rule 7.31E(h)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: market_peg, offset: 0.02}
  - expect: {queue: {bids: [{id: B1, working: 10.08, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.15}
  - expect: {queue: {bids: [{id: B1, working: 10.10, display: null, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.03}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.03}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.10, type: market_peg, offset: 0.005}
  - expect: {id: B2, status: rejected, reason: 58}
