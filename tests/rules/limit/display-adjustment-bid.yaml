name: When a crossed best bid goes, the next bid steps back from the away offer
description: Rule 7.31E(a)(2)(C)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.04}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.02}
  - expect: {queue: {bids: [{id: B2, working: 10.03, display: 10.02, category: 3}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.04}
  - expect: {queue: {bids: [{id: B2, working: 10.04, display: 10.04, category: 2}]}}
