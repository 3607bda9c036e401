name: A Cross does not interact with undisplayed orders
description: Rule 7.31E(g)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER1, id: X1, side: cross, qty: 200, price: 10.05}
  - expect: {id: X1, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {queue: {bids: [B1]}}
