name: Shares that come back are split again, and join the order at home
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 300}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away_venue: {venue: ARCX, answer: reject, late_us: 2000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.06}
  - expect: {id: B1, status: partially_filled, last_qty: 100, routed_to: XNAS, leaves_qty: 200, after: 2700us}
  - expect: {feed: xdp, type: add, order: B1, qty: 200, price: 10.06, after: 3050us}
  - expect: {book: {bids: [200@10.06], asks: []}}
