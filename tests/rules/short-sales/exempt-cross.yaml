name: A short exempt Cross may print at the NBB
description: Rule 7.16E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: X1, side: cross_short_exempt, qty: 100, price: 10.00}
  - expect: {id: X1, status: filled, last_qty: 100, last_px: 10.00}
