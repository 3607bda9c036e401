name: From 15:50 an on-close order cannot be cancelled or replaced
description: Rule 4702(b)(11) to (13)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER1, id: MOC1, side: buy, qty: 100, type: moc}
  - order: {by: BROKER1, id: MOC2, side: buy, qty: 100, type: moc}
  - order: {by: BROKER1, id: LOC, side: buy, qty: 100, price: 10.00, type: loc}
  - order: {by: BROKER1, id: IO, side: buy, qty: 100, price: 10.00, type: imbalance_only}
  - order: {by: BROKER1, id: EXT, side: buy, qty: 100, price: 10.00, type: closing_extended}
  - order: {by: BROKER1, id: DAY, side: buy, qty: 100, price: 9.00}
  - at: "15:49:59"
  - wait: 999999us
  - cancel: MOC1
  - expect: {id: MOC1, status: cancelled}
  - replace: {id: LOC, qty: 300}
  - expect: {id: LOC, status: replaced}
  - wait: 1us
  - cancel: MOC2
  - expect: {id: MOC2, status: cancel_rejected, reason: 142}
  - replace: {id: LOC, qty: 200}
  - expect: {id: LOC, status: cancel_rejected, reason: 142}
  - cancel: IO
  - expect: {id: IO, status: cancel_rejected, reason: 142}
  - cancel: EXT
  - expect: {id: EXT, status: cancel_rejected, reason: 142}
  - replace: {id: DAY, type: imbalance_only}
  - expect: {id: DAY, status: cancel_rejected, reason: 142}
  - cancel: DAY
  - expect: {id: DAY, status: cancelled}
