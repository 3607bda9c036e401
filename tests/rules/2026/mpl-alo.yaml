name: An MPL-ALO takes only below the midpoint, and at the midpoint it adds
description: Rule 7.31E(d)(3)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.99, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 9.96, type: mpl}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 300, price: 10.03, type: mpl_alo}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 9.99, tags: {9730: RML}}
  - expect: {id: S1, status: filled}
  - order: {by: BROKER3, id: S3, side: sell, qty: 50, price: 10.00, type: mpl, tif: ioc}
  - expect: {id: S3, status: filled, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 50, last_px: 10.00, tags: {9730: AML}}
