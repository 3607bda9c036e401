name: The reserve keeps its entry time while a refill takes a new one
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 100}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {queue: {bids: [B3, {id: B1, qty: 100, category: 2}, {id: B1, qty: 300, category: 3}, B2]}}
