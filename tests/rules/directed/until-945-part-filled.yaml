name: Only the unfilled shares come back from the listing market
description: Rule 7.31E(f)
symbol: AWAY
start: "09:40:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 19.90, ask: 20.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 20.00, directed: until_945}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 20.00, routed_to: XNYS}
  - replace: {id: B1, qty: 250}
  - expect: {id: B1, status: pending_replace}
  - expect: {id: B1, status: replaced, leaves_qty: 150}
  - expect: {book: {bids: []}}
  - at: 09:45:00
  - expect: {book: {bids: [150@20.00]}}
