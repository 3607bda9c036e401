name: A limit order goes level by level, local book first, and displays the rest
description: Rule 7.31E(a)(2)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.07}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.07}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06, after: 700us}
  - expect: {feed: xdp, type: add, order: B1, qty: 100, price: 10.07, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 1400us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.07, routed_to: XNAS, after: 1400us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.06}
  - expect: {book: {bids: [100@10.07], asks: []}}
