name: A Reserve order whose shares return keeps one display
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 300}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER1, id: B1, side: buy, qty: 350, price: 10.05, display: 100}
  - expect: {book: {bids: [100@10.05]}}
  - expect: {queue: {bids: [{id: B1, qty: 100}, {id: B1, qty: 250}]}}
