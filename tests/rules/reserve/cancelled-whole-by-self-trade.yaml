name: Self-trade prevention counts the whole of a Reserve order
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 100, self_trade: decrement}
  - order: {by: BROKER1, id: S1, side: sell, qty: 300, price: 10.00, self_trade: decrement}
  - expect: {id: S1, status: cancelled, reason: 133}
  - expect: {id: B1, status: restated, leaves_qty: 200}
  - expect: {book: {bids: [100@10.00]}}
