name: Market orders fill first, then limits by price, and reserve interest last at its price
description: Rule 7.35E(a)(6)
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.00, display: 100}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: loc}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.01, type: loc}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, type: moc}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 10.02, type: non_displayed, sessions: core}
  - order: {by: BROKER2, id: S1, side: sell, qty: 500, type: moc}
  - at: 16:00:00
  - expect: {id: B4, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B3, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B5, status: expired, cum_qty: 0}
  - expect: {queue: {bids: [{id: B1, qty: 100, category: 2}, {id: B1, qty: 100, category: 3}]}}
