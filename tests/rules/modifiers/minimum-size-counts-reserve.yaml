name: Reserve shares count towards a minimum, and shares beyond the PBO do not
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.05, display: 100}
  - order: {by: BROKER2, id: S2, side: sell, qty: 300, price: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.06, tif: ioc, min_qty: 400}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.06, tif: ioc, min_qty: 300}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B2, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.05}
