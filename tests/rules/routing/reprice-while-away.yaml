name: A new price waits until the routed shares are settled
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00}
  - replace: {id: S1, price: 10.03}
  - expect: {id: S1, status: pending_replace, after: 700us}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: replaced, price: 10.03, leaves_qty: 200, after: 1400us}
  - expect: {book: {asks: [200@10.03]}}
