name: The close is at 20:00 UTC in summer and 21:00 UTC in winter
description: Rule 7.34E
symbol: ABCD
date: 2017-11-03
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 2017-11-06 10:00:00
  - expect: {id: B1, status: expired, tags: {60: "20171103-20:00:00.000"}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, sessions: core}
  - at: 16:00:00
  - expect: {id: B2, status: expired, tags: {60: "20171106-21:00:00.000"}}
