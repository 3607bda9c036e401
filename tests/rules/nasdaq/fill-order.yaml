name: MOC orders fill first, then better prices, then what is shown or on-close, then what is hidden
description: Rule 4754(b)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
steps:
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: HIDDEN, side: buy, qty: 190, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: RESERVE, side: buy, qty: 300, price: 10.00, display: 100}
  - order: {by: BROKER1, id: LOC, side: buy, qty: 110, price: 10.00, type: loc}
  - order: {by: BROKER1, id: IO, side: buy, qty: 120, price: 10.00, type: imbalance_only}
  - order: {by: BROKER1, id: SHOWN, side: buy, qty: 130, price: 10.00}
  - order: {by: BROKER1, id: BETTER, side: buy, qty: 140, price: 10.01, type: non_displayed}
  - order: {by: BROKER1, id: BEST, side: buy, qty: 150, price: 10.02, type: loc}
  - order: {by: BROKER1, id: MOC, side: buy, qty: 160, type: moc}
  - order: {by: BROKER2, id: S, side: sell, qty: 1150, price: 10.00, type: loc}
  - at: "16:00:00"
  - expect: {id: S, status: partially_filled, last_qty: 160, last_px: 10.00}
  - expect: {id: S, status: partially_filled, last_qty: 150}
  - expect: {id: S, status: partially_filled, last_qty: 140}
  - expect: {id: S, status: partially_filled, last_qty: 100}
  - expect: {id: S, status: partially_filled, last_qty: 110}
  - expect: {id: S, status: partially_filled, last_qty: 120}
  - expect: {id: S, status: partially_filled, last_qty: 130}
  - expect: {id: S, status: partially_filled, last_qty: 190}
  - expect: {id: S, status: filled, last_qty: 50}
  - expect: {id: RESERVE, status: partially_filled, cum_qty: 150}
