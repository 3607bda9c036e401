name: An auction runs one MPV inside its collar, with whatever matches there
description: Rule 7.35E(a)(10)
symbol: ABCD
start: "09:28:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 11.50, type: loo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.90, type: loo}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 11.00, type: loo}
  - expect: {auction: {price: 10.99, paired: 100, imbalance: 200, lower_collar: 9.00, upper_collar: 11.00}}
  - at: 09:30:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.99}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.99}
  - expect: {id: B1, status: cancelled}
  - expect: {id: S2, status: cancelled, cum_qty: 0}
