name: A Primary Until 9:45 order enters the book at 09:45 with a new time
description: Rule 7.31E(f)
symbol: AWAY
start: "09:40:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 19.90, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.00, directed: until_945}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 20.00}
  - at: 09:44:59
  - expect: {queue: {bids: [B2]}}
  - at: 09:45:00
  - expect: {queue: {bids: [B2, B1]}}
