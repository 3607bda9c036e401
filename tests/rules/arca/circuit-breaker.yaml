name: After a market-wide halt, a series waits for a new trigger
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - circuit_breaker: {level: 1}
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - wait: 16m
  - expect: {auction: {auction: halt}}
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
