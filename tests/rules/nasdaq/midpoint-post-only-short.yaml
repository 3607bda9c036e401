name: In a locked market, a restricted short Midpoint Peg Post-Only order rests a tick above the bid
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - away: {venue: XNYS, bid: 9.90, ask: 10.00}
  - short_sale_test: {on: true}
  - order: {by: BROKER1, id: MID, side: short, qty: 100, price: 9.95, type: midpoint_post_only}
  - expect: {queue: {asks: [{id: MID, working: 10.01}]}}
