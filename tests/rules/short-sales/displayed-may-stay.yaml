name: A short sale displayed above the NBB may trade there after the NBB rises to it
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.02}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.02}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.02}
