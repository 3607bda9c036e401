name: An offer that a band moves goes behind those already at that price
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.55}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 9.60}
  - wait: 1ms
  - bands: {lower: 9.60, upper: 10.60}
  - expect: {queue: {asks: [S2, {id: S1, working: 9.60, display: 9.60, category: 2}]}}
