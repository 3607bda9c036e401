name: A fill beats a cancel
description: >
  Rule 7.29E(b). Cancels are delayed like orders, and nothing overtakes inside the delay. A client
  must expect a fill for an order that it has already asked to cancel.
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: new}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - wait: 100us
  # The buyer cannot know yet that a seller is 100 µs ahead.
  - cancel: {id: B1, new_id: C1}
  # The fill carries the order's own ClOrdID. The cancel is then refused as too late.
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00, cl_ord_id: B1, after: 600us}
  - expect: {id: B1, status: cancel_rejected, reason: 107, cl_ord_id: C1, orig_cl_ord_id: B1, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
