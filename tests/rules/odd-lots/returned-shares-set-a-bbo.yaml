name: Returned shares that make an odd lot into the best bid take a new time with it
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER1, id: B1, side: buy, qty: 130, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 20, price: 10.05}
  - expect: {queue: {bids: [B2, {id: B1, qty: 130}]}}
