name: An odd lot that shows a better price trades before earlier orders at its working price
description: Rule 7.38E(b)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: HIDDEN, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER2, id: ROUND, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: ODD, side: sell, qty: 50, price: 10.02}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.05, ask: 10.10}
  - expect: {queue: {asks: [{id: ODD, working: 10.05, display: 10.02, category: 2}, ROUND, HIDDEN]}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.05}
  - expect: {id: ODD, status: filled, last_px: 10.05}
  - expect: {id: B1, status: filled, last_px: 10.05}
