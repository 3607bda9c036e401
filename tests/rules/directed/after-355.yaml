name: A Primary After 3:55 order leaves for the listing market at 15:55
description: Rule 7.31E(f)
symbol: AWAY
start: "15:54:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 19.90, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.00, directed: after_355}
  - expect: {book: {bids: [100@20.00]}}
  - at: 15:55:00
  - expect: {feed: xdp, type: delete, order: B1}
  - away: {venue: XNYS, bid: 19.90, ask: 20.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.00, routed_to: XNYS}
