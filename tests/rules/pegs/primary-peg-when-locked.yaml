name: In a locked market a new Primary Peg is rejected, and a resting one keeps its price
description: Rule 7.31E(h)(2)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.20, type: primary_peg}
  - wait: 1ms
  - away: {venue: XNAS, bid: 10.10, ask: 10.15}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.20, type: primary_peg}
  - expect: {id: B2, status: rejected}
  - expect: {queue: {bids: [{id: B1, working: 10.00, display: null, category: 3}]}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: iso, tif: ioc}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
