name: A Non-Routable offer works at its display price when the away bid comes to it
description: Rule 7.31E(e)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.05, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02, type: non_routable}
  - expect: {queue: {asks: [{id: S1, working: 10.05, display: 10.06, category: 3}]}}
  - away: {venue: ARCX, bid: 10.07, ask: 10.10}
  - expect: {queue: {asks: [{id: S1, working: 10.06, display: 10.06, category: 2}]}}
  - away: {venue: ARCX, bid: 10.03, ask: 10.10}
  - expect: {queue: {asks: [{id: S1, working: 10.03, display: 10.04, category: 3}]}}
