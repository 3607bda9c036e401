name: In group 3 a Cross cannot print at an away quote
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 10.10}
  - expect: {id: X1, status: cancelled}
  - order: {by: BROKER1, id: X2, side: cross, qty: 100, price: 10.05}
  - expect: {id: X2, status: filled, last_qty: 100, last_px: 10.05}
