name: An MPL short of its minimum rests, and then needs a single order of that size
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: mpl}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.10, type: mpl, min_qty: 200}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: mpl}
  - expect: {id: B1, status: partially_filled, nothing: true}
  - order: {by: BROKER2, id: S3, side: sell, qty: 200, price: 10.00, type: mpl}
  - expect: {id: S3, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.05}
