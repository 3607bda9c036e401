name: Pegs expire at the close, and do not trade with orders for the late session
description: Rule 7.34E
symbol: ABCD
start: "15:59:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: market_peg}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, sessions: late}
  - at: 16:00:00
  - expect: {id: B1, status: expired}
  - expect: {book: {asks: [100@10.05]}}
