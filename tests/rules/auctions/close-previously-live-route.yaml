name: After the close, bids that an Away Market has crossed route in time order
description: Rule 7.35E(h)(3)(A)(i)
symbol: ABCD
start: "15:59:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.02}
  - wait: 1ms
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - at: 16:00:00
  - expect: {id: B1, status: filled, last_px: 10.00, routed_to: ARCX}
  - expect: {queue: {bids: [B2]}}
