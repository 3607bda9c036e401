name: After a halt, earlier orders that now meet trade before a better bid from the halt arrives
description: Rule 7.35E(h)(3)(A)(ii) and (B)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.07, type: non_displayed}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07, type: non_displayed}
  - wait: 1ms
  # While the away offer stands, their trade would go through it.
  - halt: ABCD
  - resume: ABCD
  - expect: {queue: {bids: [{id: B1, working: 10.05}], asks: [S1]}}
  - halt: ABCD
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.09}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B1, status: filled, last_px: 10.07}
  - expect: {id: S1, status: filled, last_px: 10.07}
  - expect: {queue: {bids: [B2], asks: []}}
