name: A resting minimum size is skipped by small orders, and cancelled once too little is left
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.10, type: mpl, min_qty: 300}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.02, type: non_displayed}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02, tif: ioc}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.02}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.02}
  - order: {by: BROKER2, id: S2, side: sell, qty: 300, price: 10.02, tif: ioc}
  - expect: {id: S2, status: filled, last_qty: 300, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 300, last_px: 10.05}
  - expect: {id: B1, status: cancelled}
