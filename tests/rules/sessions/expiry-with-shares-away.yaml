name: An order with shares away expires once they are settled
description: Rule 7.34E
symbol: ABCD
start: "15:59:59"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 2000000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, sessions: core}
  - at: 16:00:00
  - expect: {book: {bids: []}}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, within: 2s}
  - expect: {id: B1, status: expired, cum_qty: 100}
