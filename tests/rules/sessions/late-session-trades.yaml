name: Undisplayed orders and routing work in the late session
description: Rule 7.34E
symbol: ABCD
start: "18:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {feed: xdp, type: non_displayed_trade, conditions: [extended_hours]}
