name: With no quote to follow, an IO order counts at its limit
description: Rule 4702(b)(13)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER1, id: IO, side: buy, qty: 500, price: 9.95, type: imbalance_only}
  - order: {by: BROKER2, id: S, side: sell, qty: 200, type: moc}
  - at: "16:00:00"
  - expect: {id: S, status: filled, last_px: 9.95}
  - expect: {id: IO, status: partially_filled, last_qty: 200}
  - expect: {id: IO, status: cancelled}
