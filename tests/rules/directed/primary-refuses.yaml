name: An order that the listing market refuses is cancelled
description: Rule 7.31E(f)
symbol: AWAY
strict: true
steps:
  - away_venue: {venue: XNYS, answer: reject}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.00, directed: primary_only}
  - expect: {id: B1, status: cancelled, reason: 143, after: 1400us}
