name: An early-only order outside the first bands expires, and starts no limit state
description: Rule 7.11E
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.50, sessions: early, cancel_instead: at_bands}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 12.40, sessions: early}
  - at: 09:30:00
  - expect: {id: B1, status: expired}
  - expect: {id: B2, status: expired}
  - expect: {feed: cts, type: limit_state, nothing: true}
