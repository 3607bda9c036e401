name: An IPO takes Market orders with no quote, and does not run before the core session
description: Rule 7.35E(f)
symbol: ABCD
start: "09:00:00"
symbols: [{symbol: ABCD, previous_close: 10.00, ipo: true}]
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 30.00}
  - wait: 1ms
  - resume: {refused: true}
  - at: 10:15:00
  - expect: {state: {halt: ipo}}
  - resume: ABCD
  - expect: {id: B1, status: filled, last_px: 30.00}
  - expect: {id: S1, status: filled, last_px: 30.00}
