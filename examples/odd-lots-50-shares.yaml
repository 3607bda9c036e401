name: Odd lots rank by display price when the offer crosses them, against 50 shares
description: >
  Rule 7.38E(b)(1). The smaller case in footnote 9 of SR-NYSEMKT-2017-44. Only T2 and T1 trade: T2
  for its better display price, and T1 because it kept its working time ahead of T3.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.07, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 25, price: 10.08}
  - order: {by: BROKER1, id: T2, side: buy, qty: 25, price: 10.09}
  - order: {by: BROKER1, id: T3, side: buy, qty: 25, price: 10.08}
  - order: {by: BROKER1, id: T4, side: buy, qty: 100, price: 10.07}
  - wait: 1ms
  - away: {venue: XNAS, ask: 10.07}
  - order: {by: BROKER2, id: S1, side: sell, qty: 50, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T2, qty: 25, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T1, qty: 25, price: 10.07}
  - expect: {id: T2, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {id: T1, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {id: S1, status: partially_filled, last_qty: 25, last_px: 10.07}
  - expect: {id: S1, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {queue: {bids: [T3, T4]}}
