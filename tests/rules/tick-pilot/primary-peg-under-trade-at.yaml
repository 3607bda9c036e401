name: In group 3 a peg at the away bid trades only after that bid is routed to
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: S1, status: cancelled}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.00}
  - expect: {id: S2, status: partially_filled, last_qty: 100, last_px: 10.00, after: 700us}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
