name: Self-trade prevention covers Tracking orders and a peg's discretion
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 100, price: 10.00, type: tracking, self_trade: cancel_newest}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.00, self_trade: cancel_newest}
  - expect: {id: S1, status: cancelled, reason: 133}
  - order: {by: BROKER1, id: D1, side: buy, qty: 100, price: 10.10, type: discretionary_peg, self_trade: cancel_newest}
  - order: {by: BROKER1, id: S2, side: sell, qty: 100, price: 10.03, self_trade: cancel_newest}
  - expect: {id: S2, status: cancelled, reason: 133}
