name: A short Reserve order's display stays, while its reserve moves above the NBB
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 300, price: 10.02, display: 100}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.02, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.02}
  - expect: {id: B1, status: cancelled}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.02}
  - expect: {book: {asks: [100@10.03]}}
