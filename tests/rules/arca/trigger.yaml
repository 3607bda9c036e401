name: Only the primary market's trade within its quote, from 09:30, opens a series
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - at: "09:30:00"
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away_trade: {symbol: ABCD, venue: XNAS, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.02, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 9.98, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.01, size: 100}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
