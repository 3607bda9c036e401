name: An IPO has no freeze or collars, and waits through the Core Open
description: Rule 7.35E(f)
symbol: ABCD
start: "09:29:57"
symbols: [{symbol: ABCD, previous_close: 10.00, ipo: true}]
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo}
  - cancel: B2
  - expect: {id: B2, status: cancelled}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 25.00, type: loo}
  - at: 11:00:00
  - expect: {auction: {auction: ipo, reference: null, price: 25.00, upper_collar: null, frozen: false}}
  - resume: ABCD
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 25.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 25.00}
  - expect: {feed: cts, type: trade, price: 25.00, conditions: [official_open]}
  - expect: {state: {lower_band: 22.50, upper_band: 27.50}}
