name: A Reserve order whose refill a halt put off takes part in the reopening
description: Rule 7.35E(g)
symbol: ABCD
start: "09:29:00"
config: {auctions: {processing_us: 1000000}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00, display: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - at: 09:30:00
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - halt: ABCD
  - at: 09:31:00
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, type: moo}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.00}
  - expect: {id: S2, status: filled, last_qty: 200, last_px: 10.00}
