name: From $1.00 a price must be in whole cents
description: Rule 7.6E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.005}
  - expect: {id: B1, status: rejected, reason: 16}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.0501, type: mpl}
  - expect: {id: S1, status: rejected, reason: 16}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - replace: {id: B2, price: 10.001}
  - expect: {id: B2, status: cancel_rejected, reason: 16}
  - expect: {book: {bids: [100@10.00]}}
