name: A forced opening needs no trigger and no narrow NBBO
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - away: {venue: OPRA, bid: 0.50, ask: 2.00}
  - opening: {action: delay}
  - at: "09:30:00"
  - opening: {action: force}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {auction: {auction: null}}
