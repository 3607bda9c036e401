name: The reference starts at the listing market's opening price
description: Rule 7.11E
symbol: AWAY
start: "09:29:00"
strict: true
steps:
  - at: 09:30:01
  - away_trade: {venue: XNYS, price: 21.00}
  - expect: {state: {lower_band: 16.80, upper_band: 25.20}}
