name: Below $1.00 a price may be in hundredths of a cent
description: Rule 7.6E
symbol: PENNY
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 0.4999}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 0.49995}
  - expect: {id: B2, status: rejected, reason: 16}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 0.9999}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 1.0001}
  - expect: {id: S2, status: rejected, reason: 16}
  - expect: {feed: cqs, type: quote, bid: 0.4999, ask: 0.9999}
  - expect: {book: {bids: [100@0.4999], asks: [100@0.9999]}}
