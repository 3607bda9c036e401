name: A halt overtakes an order in the delay, and leaves other symbols trading
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 50.00, symbol: WXYZ}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, tif: ioc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 50.00, symbol: WXYZ, tif: ioc}
  - halt: ABCD
  - expect: {id: B1, status: rejected, reason: 79}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 50.00}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 50.00}
