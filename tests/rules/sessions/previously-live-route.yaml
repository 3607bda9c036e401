name: With no auction, a change of session still routes a bid that an Away Market has locked
description: Rule 7.35E(h)(3)(A)(i)
symbol: AWAY
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 20.00}
  - wait: 1ms
  - away: {venue: ARCX, bid: 19.90, ask: 20.00}
  - at: 09:30:00
  - expect: {id: B2, status: filled, last_px: 20.00, routed_to: ARCX}
  - expect: {queue: {bids: [B1]}}
