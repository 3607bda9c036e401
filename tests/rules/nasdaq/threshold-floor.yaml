name: The threshold is at least $0.50
description: Rule 4754(b)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
symbols: [{symbol: ABCD, previous_close: 2.00}]
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 1.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 2.01}
  - order: {by: BROKER2, id: S, side: sell, qty: 1000, type: moc}
  - order: {by: BROKER1, id: IN, side: buy, qty: 200, price: 1.49, type: loc}
  - order: {by: BROKER1, id: OUT, side: buy, qty: 900, price: 1.48, type: loc}
  - expect: {auction: {lower_collar: 1.49, upper_collar: 2.51}}
  - at: "16:00:00"
  - expect: {id: bid, status: filled, last_px: 1.49}
  - expect: {id: IN, status: filled, last_px: 1.49}
  - expect: {id: OUT, status: cancelled, cum_qty: 0}
  - expect: {id: S, status: partially_filled, cum_qty: 100}
  - expect: {id: S, status: partially_filled, cum_qty: 300}
  - expect: {id: S, status: cancelled}
