name: A trade-at ISO and a block are free of the trade-at rule
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 9000, price: 10.10, display: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.10, trade_at_iso: true, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 200, last_px: 10.10}
  - order: {by: BROKER1, id: B2, side: buy, qty: 5000, price: 10.10, tif: ioc}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: B2, status: filled, last_qty: 4900, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 4900, last_px: 10.10}
