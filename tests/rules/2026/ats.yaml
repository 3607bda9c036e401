name: An order routed to an ATS never meets this book
description: Rule 7.31E(f)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 100, price: 10.01, directed: ats, tif: ioc}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.01, directed: ats}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.01, directed: ats}
  - expect: {id: B3, status: new}
  - expect: {book: {bids: [], asks: [100@10.00]}}
  - replace: {id: B2, price: 10.02}
  - expect: {id: B2, status: pending_replace}
  - expect: {id: B2, status: replaced}
  - cancel: B2
  - expect: {id: B2, status: pending_cancel}
  - expect: {id: B2, status: cancelled, cum_qty: 0}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, type: market, directed: ats}
  - expect: {id: B4, status: rejected, reason: 57}
  - at: 16:00:01
  - expect: {id: B3, status: expired}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 10.01, directed: ats}
  - expect: {id: B5, status: rejected}
