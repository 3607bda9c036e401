name: The cut-offs count back from an early close
description: Rule 4702(b)(11)
profile: nasdaq
symbol: ABCD
start: "12:49:00"
date: 2017-11-24
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, type: moc}
  - at: "12:50:00"
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, type: moc}
  - expect: {id: LATE, status: rejected, reason: 142}
  - at: "13:00:00"
  - expect: {id: B, status: filled}
  - expect: {id: S, status: filled}
