name: Self-trade prevention needs a modifier on both orders, and the same firm and desk
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, price: 10.04, self_trade: cancel_both, desk: A}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.05, self_trade: cancel_both}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.04, self_trade: cancel_both, desk: A}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.04}
  - order: {by: BROKER1, id: S3, side: sell, qty: 100, price: 10.04, self_trade: cancel_both, desk: B}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.04}
