name: A Non-Routable bid follows the away offer up, and then stays at its limit for good
description: Rule 7.31E(e)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.07, type: non_routable}
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: 10.04, category: 3}]}}
  - expect: {feed: xdp, type: add, order: B1, price: 10.04}
  - away: {venue: ARCX, bid: 10.00, ask: 10.07}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.06, after: 0us}
  - expect: {queue: {bids: [{id: B1, working: 10.07, display: 10.06, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.08}
  - expect: {queue: {bids: [{id: B1, working: 10.07, display: 10.07, category: 2}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect: {queue: {bids: [{id: B1, working: 10.07, display: 10.07, category: 2}]}}
