name: The delay comes on top of the time that an Away Market takes
description: Rule 1.1E(y)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 123}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  # 4 x 350 + 123
  - expect: {id: B1, status: filled, routed_to: ARCX, after: 1523us}
