name: A Primary Only order rests at the listing market, and a cancel has to fetch it
description: Rule 7.31E(f)
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 20.10, directed: primary_only}
  - expect: {queue: {asks: []}}
  - cancel: S1
  - expect: {id: S1, status: pending_cancel, after: 700us}
  - expect: {id: S1, status: cancelled, after: 1400us}
