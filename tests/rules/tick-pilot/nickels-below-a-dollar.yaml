name: A pilot stock stays in nickels below $1.00 until the close
description: Rule 7.46E
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 1.05, pilot_group: 1}]
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 0.96}
  - expect: {id: B1, status: rejected, reason: 158}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 0.95}
  - expect: {book: {bids: [100@0.95]}}
