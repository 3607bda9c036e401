name: Imbalance Offset orders set no price, and fill last, by time, against what is left
description: Rule 7.31E(c) and SR-NYSEAMER-2017-30
symbol: ABCD
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - order: {by: BROKER2, id: S0, side: sell, qty: 100, price: 10.00, type: imbalance_offset}
  - expect: {id: S0, status: rejected, reason: 110}
  - halt: ABCD
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.30, type: imbalance_offset}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.20, type: imbalance_offset}
  - order: {by: BROKER2, id: S3, side: sell, qty: 300, price: 9.00, type: imbalance_offset}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.40, type: imbalance_offset}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.20, type: loo}
  - order: {by: BROKER2, id: S4, side: sell, qty: 100, price: 10.10, type: loo}
  - expect: {auction: {price: 10.20, paired: 100, imbalance: 200}}
  - resume: ABCD
  - expect: {id: S4, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S3, status: partially_filled, last_qty: 100, last_px: 10.20}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.20}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.20}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S1, status: cancelled}
  - expect: {id: S3, status: cancelled}
  - expect: {id: B1, status: cancelled}
