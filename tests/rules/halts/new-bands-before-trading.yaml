name: An unlisted symbol restarts inside new bands
description: Rule 7.18E
symbol: AWAY
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 21.90}
  - wait: 1ms
  - halt: AWAY
  - away_trade: {venue: XNYS, price: 19.00}
  - resume: AWAY
  - expect: {state: {lower_band: 17.10, upper_band: 20.90}}
  - expect: {book: {bids: [100@20.90]}}
