name: An MOC has no price, and an LOC or IO needs one
description: Rule 4702(b)(11) to (13)
profile: nasdaq
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: MOC, side: buy, qty: 100, price: 10.00, type: moc}
  - expect: {id: MOC, status: rejected, reason: 16}
  - order: {by: BROKER1, id: LOC, side: buy, qty: 100, type: loc}
  - expect: {id: LOC, status: rejected, reason: 16}
  - order: {by: BROKER1, id: IO, side: buy, qty: 100, type: imbalance_only}
  - expect: {id: IO, status: rejected, reason: 16}
  - order: {by: BROKER1, id: DAY, side: buy, qty: 100, price: 10.00, tags: {9140: I}}
  - expect: {id: DAY, status: rejected, reason: 22}
