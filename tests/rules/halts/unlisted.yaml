name: An unlisted halt rejects new orders, and treats a replace as a cancel
description: Rule 7.18E
symbol: AWAY
fix: 4.4
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 19.99}
  - wait: 1ms
  - halt: {reason: regulatory}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 20.00}
  - expect: {id: B3, status: rejected, reason: 79}
  - replace: {id: B1, price: 20.01}
  - expect: {id: B1, status: cancelled}
  - resume: AWAY
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 19.99}
  - expect: {queue: {bids: [B2]}}
