name: A quote that has been routed to draws no more shares, and does not bind the home part
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.06, type: non_routable}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, answer: reject, late_us: 2000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.06}
  - expect: {id: B1, status: partially_filled, last_px: 10.06, leaves_qty: 200, after: 1400us}
  - expect: {id: S1, status: filled}
  - expect: {book: {bids: [100@10.06], asks: []}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - wait: 3ms
  - expect: {queue: {bids: [{id: B1, qty: 200}, B2]}}
