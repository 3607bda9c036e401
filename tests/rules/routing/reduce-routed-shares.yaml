name: A reduction applies to routed shares if they return
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 400}
  - away_venue: {venue: ARCX, answer: part_fill, fill_percent: 25}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.05}
  - replace: {id: B1, qty: 200}
  - expect: {id: B1, status: pending_replace}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: replaced, cum_qty: 100, leaves_qty: 100, after: 1400us}
  - expect: {book: {bids: [100@10.05]}}
