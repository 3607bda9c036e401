name: Level 1 halts every symbol for 15 minutes
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - circuit_breaker: {level: 1}
  - expect: {feed: cts, type: circuit_breaker, level: 1, after: 0us}
  - expect: {feed: cqs, type: circuit_breaker, level: 1, after: 0us}
  - expect: {feed: xdp, type: status, symbol: ABCD, status: halted, reason: circuit_breaker_1, after: 350us}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 20.00, symbol: AWAY}
  - expect: {id: B2, status: rejected, reason: 82}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - at: 10:15:00
  - expect: {state: {halt: circuit_breaker_1}}
  - wait: 1ms
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {symbol: AWAY, state: {halt: null}}
