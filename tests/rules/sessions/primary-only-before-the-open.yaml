name: Before the open a Primary Only order goes to its market, and a Tracking order is held
description: Rule 7.34E
symbol: AWAY
start: "09:00:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.05, directed: primary_only}
  - order: {by: BROKER1, id: T1, side: buy, qty: 100, price: 20.00, type: tracking}
  - expect: {id: B1, status: filled, nothing: true}
  - expect: {queue: {bids: []}}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.05, routed_to: XNYS}
  - expect: {queue: {bids: [T1]}}
