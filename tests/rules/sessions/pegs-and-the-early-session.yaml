name: No Market or pegged order may name the early session, and two pegs cannot be sent before it ends
description: Rule 7.34E(c)(1)(A)
symbol: ABCD
start: "06:45:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: M1, side: buy, qty: 100, price: 10.05, type: market_peg, sessions: core}
  - order: {by: BROKER1, id: D1, side: buy, qty: 100, price: 10.05, type: discretionary_peg, sessions: core}
  - expect: {id: M1, status: rejected}
  - expect: {id: D1, status: rejected}
  - at: 08:00:00
  - order: {by: BROKER1, id: M2, side: buy, qty: 100, price: 10.05, type: market_peg, sessions: core}
  - order: {by: BROKER1, id: D2, side: buy, qty: 100, price: 10.05, type: discretionary_peg, sessions: core}
  - order: {by: BROKER1, id: P1, side: buy, qty: 100, price: 10.05, type: primary_peg, sessions: early_core}
  - order: {by: BROKER1, id: MARKET, side: buy, qty: 100, sessions: early_core}
  - expect: {id: M2, status: rejected}
  - expect: {id: D2, status: rejected}
  - expect: {id: P1, status: rejected, reason: 42}
  - expect: {id: MARKET, status: rejected, reason: 42}
  # The filing does not bar a Primary Peg for the core session.
  - order: {by: BROKER1, id: P2, side: buy, qty: 100, price: 10.05, type: primary_peg, sessions: core}
  - expect: {queue: {bids: []}}
  - at: 09:30:00
  - expect: {queue: {bids: [{id: P2, working: 10.00}]}}
