name: A non-routable order overtakes the cancel of a routable one
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 2ms
  - cancel: {id: B1, new_id: C1}
  - wait: 300us
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable}
  - expect: {id: B1, status: pending_cancel, after: 400us}
  - expect: {id: S1, status: filled, after: 700us}
  - expect: {id: B1, status: filled, cl_ord_id: B1, after: 1050us}
  - expect: {id: B1, status: cancel_rejected, cl_ord_id: C1, reason: 107, after: 1050us}
