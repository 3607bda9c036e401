name: In a crossed market an odd lot works at its own side of the PBBO
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 50, price: 10.02}
  - wait: 1ms
  - away: {venue: XNAS, bid: 10.05, ask: 10.15}
  - expect: {queue: {asks: [{id: S1, working: 10.05, display: 10.02, category: 2}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - expect: {queue: {asks: [{id: S1, working: 10.04, display: 10.02, category: 2}]}}
