name: Each cut-off for entry falls at its exact instant
description: Rule 4702(b)(11) to (13)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: PAIR, side: sell, qty: 100, type: moc}
  - at: "15:49:59"
  - wait: 999999us
  - order: {by: BROKER1, id: MOC1, side: buy, qty: 100, type: moc}
  - expect: {id: MOC1, status: new}
  - wait: 1us
  - order: {by: BROKER1, id: MOC2, side: buy, qty: 100, type: moc}
  - expect: {id: MOC2, status: rejected, reason: 142}
  - at: "15:54:59"
  - wait: 999999us
  - order: {by: BROKER1, id: LOC1, side: buy, qty: 100, price: 9.50, type: loc}
  - expect: {id: LOC1, status: new}
  - order: {by: BROKER1, id: EXT1, side: buy, qty: 100, price: 9.50, type: closing_extended}
  - expect: {id: EXT1, status: new}
  - wait: 1us
  - order: {by: BROKER1, id: LOC2, side: buy, qty: 100, price: 9.50, type: loc}
  - expect: {id: LOC2, status: rejected, reason: 142}
  - order: {by: BROKER1, id: EXT2, side: buy, qty: 100, price: 9.50, type: closing_extended}
  - expect: {id: EXT2, status: rejected, reason: 142}
  - at: "15:59:59"
  - wait: 999999us
  - order: {by: BROKER1, id: IO1, side: buy, qty: 100, price: 9.50, type: imbalance_only}
  - expect: {id: IO1, status: new}
  - wait: 1us
  - order: {by: BROKER1, id: IO2, side: buy, qty: 100, price: 9.50, type: imbalance_only}
  - expect: {id: IO2, status: rejected}
  - expect: {id: PAIR, status: filled}
  - expect: {id: MOC1, status: filled}
  - expect: {id: LOC1, status: cancelled}
  - expect: {id: IO1, status: cancelled}
