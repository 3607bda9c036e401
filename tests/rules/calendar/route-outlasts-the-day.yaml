name: A route answered after the exchange has closed still settles its order
description: Rule 7.34E
symbol: ABCD
start: "19:59:59"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 3600000000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - at: 2017-07-25 10:00:00
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: expired}
