name: Market and IOC orders fill inside the bands, and the rest is cancelled
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.50}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.51}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.50}
  - expect: {id: B1, status: cancelled}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.50}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.51, tif: ioc}
  - expect: {id: B2, status: cancelled}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.51, type: iso, tif: ioc}
  - expect: {id: B3, status: cancelled}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 9.49}
  - expect: {id: X1, status: rejected}
