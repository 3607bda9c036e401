name: A route that finds the quote gone comes back and rests
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 500us
  - away: {venue: ARCX, bid: 10.00, ask: 10.06}
  - expect: {feed: xdp, type: add, order: B1, price: 10.05, after: 900us}
