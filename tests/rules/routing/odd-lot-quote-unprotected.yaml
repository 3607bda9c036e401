name: An away quote below a round lot is not protected
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 50}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.06}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.06}
