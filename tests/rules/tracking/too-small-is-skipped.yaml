name: A Tracking order that is too small is skipped, and a partial fill loses its place
description: Rule 7.31E(d)(4)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: T1, side: sell, qty: 100, price: 10.10, type: tracking}
  - order: {by: BROKER2, id: T2, side: sell, qty: 500, price: 10.10, type: tracking}
  - order: {by: BROKER2, id: T3, side: sell, qty: 500, price: 10.10, type: tracking}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.10}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.10, after: 700us}
  - expect: {id: T2, status: partially_filled, last_qty: 200, last_px: 10.10}
  - expect: {queue: {asks: [T1, T3, T2]}}
