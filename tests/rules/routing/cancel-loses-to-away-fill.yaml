name: A cancel fails if the routed shares fill
description: Rule 7.37E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - cancel: {id: B1, new_id: C1}
  - expect: {id: B1, status: pending_cancel}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, cl_ord_id: B1}
  - expect: {id: B1, status: cancel_rejected, reason: 107, cl_ord_id: C1}
