name: With no NBBO, a forced opening of market orders is at the previous close
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10}
  - at: "09:30:00"
  - opening: {action: force}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.00}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.00}
