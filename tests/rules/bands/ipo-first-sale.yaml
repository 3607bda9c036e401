name: When an IPO Auction trades nothing, the first sale afterwards starts the bands
description: Rule 7.11E
symbol: ABCD
steps:
  - halt: {symbol: ABCD, reason: ipo}
  - wait: 1ms
  - expect: {state: {lower_band: null, upper_band: null}}
  - resume: ABCD
  - expect: {state: {lower_band: null, upper_band: null}}
  - order: {by: BROKER1, side: buy, id: A, qty: 100, price: 8.00}
  - order: {by: BROKER2, side: sell, id: B, qty: 100, price: 8.00}
  - expect: {id: A, status: filled}
  - expect: {state: {short_sale_test: off, lower_band: 7.20, upper_band: 8.80}}
