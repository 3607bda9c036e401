name: After the open the early session's orders are quoted first, then those that waited, in order
description: Rule 7.35E(h)(3)(A)(i) and (B)
symbol: ABCD
start: "09:00:00"
config: {auctions: {processing_us: 1000000}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 09:30:00
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.00}
  - expect: {queue: {bids: [B2]}}
  - at: 09:30:01
  - expect: {queue: {bids: [B2, B1, B3, B4]}}
