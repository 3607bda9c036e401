name: Reducing a Reserve order keeps its display and its place
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 200}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - replace: {id: B1, qty: 300}
  - expect: {id: B1, status: replaced}
  - expect: {queue: {bids: [{id: B1, qty: 200}, B2, {id: B1, qty: 100}]}}
