name: On-open orders are taken only before the open or in a halt
description: Rule 7.31E(c)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - expect: {id: B1, status: rejected, reason: 110}
  - halt: ABCD
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: loo}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, type: moc}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.00, type: imbalance_offset}
  - expect: {id: B4, status: rejected, reason: 98}
  - expect: {book: {bids: []}}
  - resume: ABCD
  - expect: {id: B2, status: cancelled}
  - expect: {auction: {auction: closing, market_imbalance: 100}}
