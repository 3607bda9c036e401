name: The listing market does not fill a directed order outside the bands
description: Rule 7.11E
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 22.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, directed: primary_only}
  - expect: {id: B1, status: filled, nothing: true}
  - away: {venue: XNYS, bid: 20.00, ask: 21.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 21.00}
