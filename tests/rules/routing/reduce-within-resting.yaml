name: A reduction that the resting shares cover takes effect at once
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.05}
  - replace: {id: B1, qty: 300}
  - expect: {id: B1, status: replaced, leaves_qty: 300, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, leaves_qty: 200}
  - expect: {book: {bids: [200@10.05]}}
