name: An odd lot that arrives in a crossed market works at the PBB
description: Rule 7.38E(b)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.08}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - away: {venue: XNAS, bid: 10.07, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.09, tif: ioc}
  - expect: {id: B1, status: filled, last_qty: 50, last_px: 10.05}
  - expect: {id: S1, status: partially_filled, last_qty: 50, last_px: 10.05}
