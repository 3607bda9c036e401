name: A Non-Displayed order may have a minimum trade size
description: Rule 7.31E(i)(3)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.00, type: non_displayed, min_qty: 200}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER3, id: S2, side: sell, qty: 200, price: 10.00, tif: ioc}
  - expect: {id: S2, status: cancelled, cum_qty: 0}
  - cancel: S1
  - expect: {id: S1, status: cancelled, cum_qty: 0}
  - order: {by: BROKER3, id: S3, side: sell, qty: 200, price: 10.00, tif: ioc}
  - expect: {id: S3, status: filled}
  - expect: {id: B1, status: partially_filled, last_qty: 200}
