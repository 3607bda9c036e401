name: When a crossed best offer fills, the next offer steps back from the away bid
description: Rule 7.31E(a)(2)(C)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.06, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {queue: {asks: [{id: S2, working: 10.06, display: 10.07, category: 3}]}}
  - expect: {book: {asks: [100@10.07]}}
