name: A limit price with shares left beats the midpoint, and of two the higher wins
description: Rule 4754(b)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, type: moc}
  - expect: {auction: {reference: 10.00, far_price: 10.00, price: 10.01, imbalance: 0}}
  - at: "16:00:00"
  - expect: {id: B, status: filled, last_px: 10.01}
  - expect: {id: S, status: filled}
