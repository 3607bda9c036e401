name: An MPL works at its limit when the midpoint is beyond it, unless the market is locked
description: Rule 7.31E(d)(3)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 9.98, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.97, tif: ioc}
  - expect: {id: S1, status: filled, last_px: 9.98}
  - expect: {id: B1, status: partially_filled, last_px: 9.98}
  - away: {venue: XNYS, bid: 10.05, ask: 10.10}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 9.97, type: iso, tif: ioc}
  - expect: {id: S2, status: cancelled, cum_qty: 0}
