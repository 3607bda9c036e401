name: A Day ISO ALO crosses an away offer, but rests behind an offer displayed here
description: Rule 7.31E(e)(3)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.08}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.08, type: day_iso_alo}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06}
  - expect: {id: S1, status: filled}
  - expect: {book: {bids: [200@10.07], asks: [100@10.08]}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.08, type: day_iso_alo, cancel_instead: always}
  - expect: {id: B2, status: cancelled, cum_qty: 0}
  - away: {venue: ARCX, bid: 9.95, ask: 10.10}
  - cancel: S2
  - expect: {id: S2, status: cancelled}
  - expect: {book: {bids: [200@10.08], asks: []}}
