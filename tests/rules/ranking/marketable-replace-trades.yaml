name: A replace to a marketable price trades as an arriving order
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - wait: 1ms
  - replace: {id: B1, price: 10.06}
  - expect: {id: B1, status: replaced}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {book: {bids: [200@10.06], asks: []}}
