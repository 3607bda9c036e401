name: In group 3 a Market order routes before it takes a reserve
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, ask_size: 200}
  - order: {by: BROKER2, id: S1, side: sell, qty: 500, price: 10.10, display: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.10, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.10, routed_to: ARCX}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
