name: A Market sell does not route at the collar until a new last sale moves it
description: Rule 7.31E(a)(1)
symbol: WXYZ
strict: true
steps:
  # 50.00 x 0.95 = 47.50
  - away: {venue: ARCX, bid: 47.50, ask: 50.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100}
  - expect: {queue: {asks: [{id: S1, working: 47.51, display: null, category: 1}]}}
  - away_trade: {venue: XNAS, price: 49.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 47.50, routed_to: ARCX}
