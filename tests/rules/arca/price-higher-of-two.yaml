name: Of two prices equally near the midpoint, the higher wins
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.30}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 0.90}
  - away: {venue: OPRA, bid: 1.00, ask: 1.21}
  - expect: {auction: {price: 1.11, paired: 10}}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.11}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.11}
