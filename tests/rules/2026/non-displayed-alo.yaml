name: A Non-Displayed ALO locks a displayed offer, and lets no sell pass that offer
description: Rule 7.31E(e)(2)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.02}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.02, type: non_displayed_alo}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.01}
  - expect: {id: S1, status: filled}
  - expect: {book: {bids: [], asks: [100@10.02]}}
  - order: {by: BROKER3, id: S3, side: sell, qty: 100, price: 10.02, tif: ioc}
  - expect: {id: S3, status: cancelled, cum_qty: 0}
  - cancel: S2
  - expect: {id: S2, status: cancelled}
  - order: {by: BROKER3, id: S4, side: sell, qty: 100, price: 10.02}
  - expect: {id: S4, status: filled, last_px: 10.02}
  - expect: {id: B1, status: partially_filled, cum_qty: 200}
