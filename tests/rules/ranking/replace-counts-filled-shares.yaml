name: A replace's size counts the shares already filled
description: Rule 7.36E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.00}
  - replace: {id: B1, qty: 300}
  - expect: {id: B1, status: replaced, cum_qty: 200, leaves_qty: 100}
  - replace: {id: B1, qty: 200}
  - expect: {id: B1, status: replaced, cum_qty: 200, leaves_qty: 0, tags: {39: 2}}
