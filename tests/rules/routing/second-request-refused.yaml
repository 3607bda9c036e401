name: A second request is refused while the first waits for routed shares
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - cancel: {id: B1, new_id: C1}
  - cancel: {id: B1, new_id: C2}
  - expect: {id: B1, status: pending_cancel, cl_ord_id: C1}
  - expect: {id: B1, status: cancel_rejected, reason: 109, cl_ord_id: C2}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: cancelled, cl_ord_id: C1, cum_qty: 100}
