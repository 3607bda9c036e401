name: A Non-Routable order trades at its working price, not at the one that it shows
description: Rule 7.31E(e)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.04}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.07, type: non_routable}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.04}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.04}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.04}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {feed: xdp, type: execution, order: B1, price: 10.05}
