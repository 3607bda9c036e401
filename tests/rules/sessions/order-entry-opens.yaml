name: Orders are accepted from 06:30 and held until 07:00
description: Rule 7.34E
symbol: ABCD
start: "06:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: rejected, reason: 83}
  - at: 06:30:00
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: new}
  - at: 06:59:59
  - expect: {book: {bids: [], asks: []}}
  - expect: {id: B2, status: filled, nothing: true}
  - at: 07:00:00
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {feed: cts, type: trade, conditions: [extended_hours]}
