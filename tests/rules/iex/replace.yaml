name: A replace crosses both delays, and the book routes what it makes marketable
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.01}
  - wait: 2ms
  - replace: {id: B1, new_id: R1, qty: 200}
  - expect: {id: B1, status: pending_replace, after: 700us}
  - expect: {id: B1, status: replaced, order_id: 1, orig_cl_ord_id: B1, leaves_qty: 200, after: 1400us}
  - replace: {id: B1, new_id: R2, price: 10.05}
  - expect: {id: B1, status: pending_replace, after: 700us}
  - expect: {id: B1, status: replaced, order_id: 2, orig_cl_ord_id: R1, after: 1400us}
  - expect: {id: B1, status: partially_filled, cl_ord_id: R2, routed_to: ARCX, leaves_qty: 100, after: 1400us}
  - replace: {id: B1, new_id: R3, price: 10.005}
  - expect: {id: B1, status: pending_replace, after: 700us}
  - expect: {id: B1, status: cancel_rejected, reason: 16, after: 1400us}
  - expect: {book: {bids: [100@10.05], asks: []}}
