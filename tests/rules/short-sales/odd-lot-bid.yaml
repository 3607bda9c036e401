name: A short sale may take an odd-lot bid above the NBB
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.02}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 50, last_px: 10.02}
  - expect: {id: B1, status: filled, last_qty: 50, last_px: 10.02}
  - expect: {book: {asks: [50@10.01]}}
