name: A Routable IOC trades here, routes, and cancels what comes back
description: Rule 7.31E(b)
symbol: ABCD
fix: 4.4
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, bid_size: 200}
  - away_venue: {venue: ARCX, answer: part_fill}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - wait: 1ms
  - order: {by: BROKER2, id: S1, side: sell, qty: 500, price: 10.00, tif: routable_ioc}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.01, after: 700us}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00, routed_to: ARCX, after: 1400us}
  - expect: {id: S1, status: cancelled, reason: 106, cum_qty: 200}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {book: {asks: []}}
