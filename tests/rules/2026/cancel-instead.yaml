name: With 20003=3, an order that could be displayed only away from its limit is cancelled
description: Rule 7.31E(e)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 100, price: 10.05, type: non_routable, cancel_instead: always}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.02}
  - order: {by: PILLAR1, id: B2, side: buy, qty: 100, price: 10.02, type: alo, cancel_instead: always}
  - expect: {id: B2, status: cancelled, cum_qty: 0}
  - expect: {book: {bids: [], asks: [100@10.02]}}
