name: Shares that come back share the time of the part that rested
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00}
  - expect: {queue: {asks: [{id: S1, qty: 300}, S2]}}
  - expect: {feed: xdp, type: modify, order: S1, qty: 300, lost_place: false}
