name: In the second reading, a limit away from the midpoint has no preference
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
config: {auctions: {arca: {limit_preference: nearest_midpoint}}}
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.30}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.03}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - expect: {auction: {price: 1.10, paired: 10}}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
