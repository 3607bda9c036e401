name: With a bid of 10.05, the auction waits for an offer of 10.85
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 10.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 10.10}
  - away: {venue: OPRA, bid: 10.05, ask: 10.90}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away: {venue: OPRA, bid: 10.05, ask: 10.85}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 10.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 10.10}
