name: Opening-only orders end with the auction, and are refused after it
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 15, type: moo}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10, type: loo}
  - order: {by: BROKER2, id: FAR, side: sell, qty: 10, price: 1.50, type: loo}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {id: B, status: partially_filled, last_qty: 10, last_px: 1.10}
  - expect: {id: B, status: cancelled, cum_qty: 10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: FAR, status: cancelled}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 1, price: 1.10, type: loo}
  - expect: {id: LATE, status: rejected}
  - expect: {book: {bids: [], asks: []}}
