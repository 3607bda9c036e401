name: A Market buy does not trade at the collar, and waits one increment below it
description: Rule 7.31E(a)(1)
symbol: ABCD
config: {luld: {automatic: false}}
strict: true
steps:
  # An odd lot sets no last sale, so the collar stays at 10.00 x 1.10.
  - order: {by: BROKER2, id: S1, side: sell, qty: 50, price: 10.99}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 11.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200}
  - expect: {id: B1, status: partially_filled, last_qty: 50, last_px: 10.99}
  - expect: {id: S1, status: filled, last_qty: 50, last_px: 10.99}
  - expect: {queue: {bids: [{id: B1, working: 10.99, display: null, category: 1}]}}
  - expect: {book: {bids: []}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.99}
  - order: {by: BROKER2, id: S3, side: sell, qty: 150, price: 10.90}
  - expect: {id: B1, status: filled, last_qty: 150, last_px: 10.99}
  - expect: {id: S3, status: filled, last_qty: 150, last_px: 10.99}
