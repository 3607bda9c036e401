name: The cross stays within 10% of the midpoint beyond the quote, though the near price need not
description: Rule 4754(b)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 1000, type: moc}
  - order: {by: BROKER2, id: IN, side: sell, qty: 200, price: 11.01, type: loc}
  - order: {by: BROKER2, id: OUT, side: sell, qty: 900, price: 11.02, type: loc}
  - expect: {auction: {price: 11.02, lower_collar: 8.99, upper_collar: 11.01}}
  - at: "16:00:00"
  - expect: {id: ask, status: filled, last_px: 11.01}
  - expect: {id: IN, status: filled, last_px: 11.01}
  - expect: {id: OUT, status: cancelled, cum_qty: 0}
  - expect: {id: B, status: partially_filled, cum_qty: 100}
  - expect: {id: B, status: partially_filled, cum_qty: 300}
  - expect: {id: B, status: cancelled}
