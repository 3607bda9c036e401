name: A cancel waits for a late venue, and a second request is refused
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 2000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - wait: 1ms
  - cancel: {id: B1, new_id: C1}
  - cancel: {id: B1, new_id: C2}
  - expect: {id: B1, status: pending_cancel, cl_ord_id: C1, after: 700us}
  - expect: {id: B1, status: cancel_rejected, cl_ord_id: C2, reason: 109, after: 700us}
  - expect: {feed: xdp, type: delete, order: B1, after: 1050us}
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, leaves_qty: 200, after: 1700us}
  - expect: {id: B1, status: cancelled, cl_ord_id: C1, cum_qty: 100, after: 2400us}
