name: A Proactive order routes to a market that locks it, and shows what comes back
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, proactive: true}
  - wait: 1ms
  - away_venue: {venue: ARCX, answer: part_fill}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 200}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 1050us}
  - expect: {book: {bids: [200@10.05]}}
