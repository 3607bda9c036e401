name: Above $50.00 the collar is 3%, cut down to the increment
description: Rule 7.31E(a)(1)
symbol: WXYZ
strict: true
steps:
  # 50.33 x 1.03 = 51.8399, and x 0.97 = 48.8201
  - away_trade: {venue: XNAS, price: 50.33}
  - away: {venue: ARCX, bid: 48.00, ask: 52.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {queue: {bids: [{id: B1, working: 51.82, display: null, category: 1}]}}
  - cancel: B1
  - expect: {id: B1, status: cancelled}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100}
  - expect: {queue: {asks: [{id: S1, working: 48.83, display: null, category: 1}]}}
