name: An unlisted halt still routes orders bound for the primary market
description: Rule 7.18E
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - halt: AWAY
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.05, directed: primary_only}
  - expect: {id: B1, status: new}
  - expect: {id: B1, status: filled, nothing: true}
  - resume: AWAY
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.05, routed_to: XNYS}
