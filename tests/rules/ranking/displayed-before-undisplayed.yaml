name: A displayed offer ranks ahead of an earlier undisplayed one, but behind a better price
description: Rule 7.36E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 10.04, type: non_displayed}
  - expect:
      queue:
        asks:
          - {id: S3, working: 10.04, display: null, category: 3}
          - {id: S2, working: 10.05, display: 10.05, category: 2}
          - {id: S1, working: 10.05, display: null, category: 3}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.04}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.05}
