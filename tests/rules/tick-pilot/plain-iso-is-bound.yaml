name: A plain ISO is not a trade-at ISO
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 500, price: 10.10, display: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.10, type: iso, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: B1, status: cancelled}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
