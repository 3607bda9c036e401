name: After the open an early order that an Away Market has locked routes, ahead of those that waited
description: Rule 7.35E(h)(3)(A)(i)
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - at: 09:30:00
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {queue: {bids: [B1]}}
