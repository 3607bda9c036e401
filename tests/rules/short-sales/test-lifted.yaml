name: A re-priced short sale returns to its terms when the test is lifted
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00}
  - expect: {book: {asks: [100@10.01]}}
  - short_sale_test: {on: false}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
