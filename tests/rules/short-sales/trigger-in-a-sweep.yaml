name: The test starts once the order that triggered it has finished its sweep
description: Rule 7.16E
symbol: ABCD
config: {luld: {automatic: false}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 9.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 8.99}
  - order: {by: BROKER2, id: S1, side: short, qty: 200, price: 8.99}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 9.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 8.99}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 9.00}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 8.99}
  - expect: {state: {short_sale_test: activated}}
