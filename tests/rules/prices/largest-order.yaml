name: The largest order is five million shares
description: Rule 7.5E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 5000000, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 5000001, price: 10.00}
  - expect: {id: B2, status: rejected, reason: 14}
  - expect: {feed: cqs, type: quote, bid: 10.00, bid_size: 5000000}
