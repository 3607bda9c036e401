name: A designated symbol opens and closes by auction here, but resumes without one
description: Rule 7.35E(a)
symbol: ABCD
start: "09:00:00"
symbols: [{symbol: ABCD, previous_close: 10.00, listing_market: XNYS, designated: true}]
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: loo}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - halt: ABCD
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo}
  - expect: {id: B2, status: rejected, reason: 79}
  - resume: ABCD
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moc}
  - at: 16:00:00
  - expect: {id: B3, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {feed: cts, type: trade, conditions: [official_close], nothing: true}
