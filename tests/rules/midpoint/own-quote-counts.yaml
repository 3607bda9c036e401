name: The midpoint counts the exchange's own quote
description: Rule 7.31E(d)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06}
  - expect: {queue: {bids: [{id: B1, working: 10.03, display: null, category: 3}]}}
