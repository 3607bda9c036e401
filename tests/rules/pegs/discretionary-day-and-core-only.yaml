name: A Discretionary Peg must be a Day order for the core session alone
description: Rule 7.31E(h)(3)(A)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: IOC, side: buy, qty: 100, price: 10.05, type: discretionary_peg, tif: ioc}
  - expect: {id: IOC, status: rejected}
  - order: {by: BROKER1, id: EARLY, side: buy, qty: 100, price: 10.05, type: discretionary_peg, sessions: early_core}
  - expect: {id: EARLY, status: rejected, reason: 42}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, price: 10.05, type: discretionary_peg, sessions: core_late}
  - expect: {id: LATE, status: rejected, reason: 42}
  - order: {by: BROKER1, id: CORE, side: buy, qty: 100, price: 10.05, type: discretionary_peg, sessions: core}
  - expect: {queue: {bids: [CORE]}}
