name: A symbol that is halted at 15:50 has no First Reference Price
description: Rule 4754(a)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, type: moc}
  - halt: ABCD
  - at: "15:51:00"
  - resume: ABCD
  - order: {by: BROKER2, id: LATE, side: sell, qty: 100, price: 10.00, type: loc}
  - expect: {id: LATE, status: rejected, reason: 142, text: no First Reference Price}
