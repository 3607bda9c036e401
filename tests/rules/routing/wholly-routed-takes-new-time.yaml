name: A wholly routed order gets its working time when the shares come back
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - expect: {feed: xdp, type: add, order: B2, after: 700us}
  - expect: {feed: xdp, type: add, order: B1, after: 1400us}
  - expect: {queue: {bids: [B2, B1]}}
