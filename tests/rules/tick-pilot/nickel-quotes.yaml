name: The test groups take prices and offsets only in nickels
description: Rule 7.46E
symbol: TICKA
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.02, type: mpl}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.05, type: market_peg, offset: 0.01}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.01, symbol: TICKB}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 10.01, symbol: TICKC}
  - expect: {id: B1, status: rejected, reason: 158}
  - expect: {id: B2, status: rejected, reason: 158}
  - expect: {id: B3, status: rejected}
  - expect: {id: B4, status: rejected, reason: 158}
  - expect: {id: B5, status: rejected, reason: 158}
  - order: {by: BROKER1, id: B6, side: buy, qty: 100, price: 10.10, type: non_routable}
  - expect: {queue: {bids: [{id: B6, working: 10.10, display: 10.05, category: 3}]}}
