name: July 3 closes early, and July 4 is a holiday
description: Rule 7.34E
symbol: ABCD
date: 2017-07-03
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 13:00:00
  - expect: {id: B1, status: expired}
  - at: 2017-07-04 10:00:00
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {id: B2, status: rejected, reason: 83}
  - at: 2017-07-05 10:00:00
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00}
  - expect: {book: {bids: [100@10.00]}}
