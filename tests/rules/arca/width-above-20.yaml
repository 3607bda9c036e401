name: With a bid of 20.05, the auction waits for an offer of 21.05
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 20.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 20.10}
  - away: {venue: OPRA, bid: 20.05, ask: 21.10}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away: {venue: OPRA, bid: 20.05, ask: 21.05}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 20.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 20.10}
