name: An order of $100,000 is a block
description: Rule 7.46E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 100.00, pilot_group: 3}]
strict: true
steps:
  - away: {venue: ARCX, bid: 99.90, ask: 100.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 5000, price: 100.00, display: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 900, price: 100.00, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 100.00}
  - expect: {id: B1, status: cancelled}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 100.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 1000, price: 100.00, tif: ioc}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 100.00}
  - expect: {id: B2, status: filled, last_qty: 900, last_px: 100.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 100.00}
  - expect: {id: S1, status: partially_filled, last_qty: 900, last_px: 100.00}
