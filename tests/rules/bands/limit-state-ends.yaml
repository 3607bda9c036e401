name: A limit state that ends within 15 seconds starts its count afresh
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.00}
  - expect: {state: {limit_state: true}}
  - wait: 14s
  - cancel: S1
  - expect: {id: S1, status: cancelled}
  - expect: {state: {limit_state: false}}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 9.00}
  - wait: 14s
  - expect: {state: {halt: null}}
  - wait: 2s
  - expect: {state: {halt: luld_pause}}
