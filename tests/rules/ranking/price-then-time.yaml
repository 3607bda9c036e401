name: Bids rank by price and then time, and trade at their own prices
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.02}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.01}
  - expect: {queue: {bids: [B2, B1, B3]}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 250, price: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.02}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.01}
  - expect: {id: S1, status: filled, last_qty: 50, last_px: 10.01, avg_px: 10.014}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: B3, status: partially_filled, last_qty: 50, last_px: 10.01, leaves_qty: 50}
