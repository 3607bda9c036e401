name: Above 3.00 only nickels are candidates
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 3.50}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 2.50}
  - away: {venue: OPRA, bid: 2.94, ask: 3.10}
  - expect: {auction: {price: 3.00, paired: 10}}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 3.00}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 3.00}
