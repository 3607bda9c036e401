name: Market, pegged, Tracking and Primary Only orders may name only the core session
description: Rule 7.34E
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, sessions: early_core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, sessions: core_late}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 20.05, type: market_peg, sessions: all}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 20.05, type: primary_peg, sessions: late}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 20.05, type: discretionary_peg, sessions: core_late}
  - order: {by: BROKER1, id: B6, side: buy, qty: 100, price: 20.05, type: tracking, sessions: early_core}
  - order: {by: BROKER1, id: B7, side: buy, qty: 100, price: 20.05, directed: primary_only, sessions: core_late}
  - expect: {id: B1, status: rejected, reason: 42}
  - expect: {id: B2, status: rejected, reason: 42}
  - expect: {id: B3, status: rejected, reason: 42}
  - expect: {id: B4, status: rejected, reason: 42}
  - expect: {id: B5, status: rejected, reason: 42}
  - expect: {id: B6, status: rejected, reason: 42}
  - expect: {id: B7, status: rejected, reason: 42}
