name: An ALO of any size takes only below its limit, and moves up when the offer goes
description: Rule 7.31E(e)(2)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 20, price: 10.01}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.02}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 70, price: 10.02, type: alo}
  - expect: {id: B1, status: partially_filled, last_qty: 20, last_px: 10.01}
  - expect: {id: S1, status: filled}
  - expect: {book: {bids: [50@10.01], asks: [100@10.02]}}
  - cancel: S2
  - expect: {id: S2, status: cancelled}
  - expect: {book: {bids: [50@10.02], asks: []}}
