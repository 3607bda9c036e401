name: An Away Market does not fill outside a band that moved while the order travelled
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.45}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.45}
  - wait: 500us
  - bands: {lower: 9.40, upper: 10.40}
  - expect: {book: {bids: [100@10.40]}}
