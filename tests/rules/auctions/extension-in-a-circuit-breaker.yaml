name: An extended reopening waits for a market-wide halt to end
description: Rule 7.12E and SR-NYSEAMER-2017-30
symbol: ABCD
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - halt: ABCD
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - wait: 1ms
  - resume: ABCD
  - at: 10:06:00
  - expect: {auction: {extensions: 2}}
  - circuit_breaker: {level: 1}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - at: 10:20:59
  - expect: {state: {halt: circuit_breaker_1}}
  - at: 10:21:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
