name: A cancel takes effect on routed shares when they return
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject, late_us: 5000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - wait: 1ms
  - cancel: {id: B1, new_id: C1}
  - expect: {id: B1, status: pending_cancel, after: 700us}
  - expect: {feed: xdp, type: delete, order: B1, after: 700us}
  - expect: {id: B1, status: cancelled, cl_ord_id: C1, cum_qty: 0, after: 5400us}
