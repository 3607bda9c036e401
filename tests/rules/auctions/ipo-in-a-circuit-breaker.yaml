name: An IPO that is released during a market-wide halt runs as an IPO when that ends
description: Rules 7.12E and 7.35E(f)
symbol: ABCD
strict: true
steps:
  - halt: {reason: ipo, price: 20.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 21.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 19.00}
  - circuit_breaker: {level: 1}
  - resume: ABCD
  - expect: {state: {halt: ipo}}
  - at: 10:15:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 20.00}
