name: A Market order whose shares come back into a listed halt waits like a new one
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - wait: 500us
  - halt: ABCD
  - expect: {id: B1, status: cancelled, nothing: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.06}
  - resume: ABCD
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.06}
