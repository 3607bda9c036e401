name: An MPL-IOC needs a round lot, and is cancelled in a locked market
description: Rule 7.31E(d)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: B1, side: buy, qty: 99, price: 10.10, type: mpl, tif: ioc}
  - expect: {id: B1, status: rejected, reason: 14}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.10, type: mpl, tif: ioc}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - away: {venue: XNAS, ask: 10.00}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.10, type: mpl, tif: ioc}
  - expect: {id: B3, status: cancelled}
