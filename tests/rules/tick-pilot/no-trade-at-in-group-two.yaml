name: In group 2 undisplayed interest may match an away quote
description: Rule 7.46E
symbol: TICKB
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.10, type: non_displayed}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.10, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.10}
