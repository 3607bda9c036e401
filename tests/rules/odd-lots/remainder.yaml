name: A remainder below a round lot is treated as an odd lot
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 150, price: 10.08}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.08}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.08}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.08}
  - away: {venue: ARCX, bid: 10.00, ask: 10.06}
  - order: {by: BROKER2, id: S2, side: sell, qty: 50, price: 10.05}
  - expect: {id: S2, status: filled, last_qty: 50, last_px: 10.06}
  - expect: {id: B1, status: filled, last_qty: 50, last_px: 10.06}
