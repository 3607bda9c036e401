name: A marketable odd lot routes, and prints as an odd lot
description: Rule 7.38E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 30, price: 10.05}
  - expect: {id: B1, status: filled, last_qty: 30, last_px: 10.05, routed_to: ARCX}
  - order: {by: BROKER2, id: S1, side: sell, qty: 40, price: 10.04}
  - order: {by: BROKER1, id: B2, side: buy, qty: 40, price: 10.04}
  - expect: {id: S1, status: filled, last_qty: 40, last_px: 10.04}
  - expect: {id: B2, status: filled, last_qty: 40, last_px: 10.04}
  - expect: {feed: cts, type: trade, venue: XASE, qty: 40, conditions: [odd_lot]}
  - expect: {state: {last_sale: null}}
