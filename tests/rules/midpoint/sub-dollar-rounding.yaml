name: A sub-dollar midpoint rounds down for a buy and up for a sell
description: Rule 7.6E
symbol: PENNY
strict: true
steps:
  - away: {venue: ARCX, bid: 0.5000, ask: 0.5003}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 0.51, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 0.49, type: mpl}
  - expect: {queue: {bids: [{id: B1, working: 0.5001}], asks: [{id: S1, working: 0.5002}]}}
