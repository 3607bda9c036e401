name: What is left of a Market order is cancelled when no contra quote remains
description: Rule 7.31E(a)(1)
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - order: {by: BROKER2, id: S1, side: sell, qty: 300}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: cancelled, reason: 102, cum_qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
