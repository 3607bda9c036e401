name: Reserve size ranks behind the displayed orders at its price
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: R, side: buy, qty: 10, price: 1.10, display: 2}
  - order: {by: BROKER3, id: L, side: buy, qty: 5, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 7, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {id: R, status: partially_filled, last_qty: 2, last_px: 1.10}
  - expect: {id: L, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 2, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {book: {bids: [2@1.10], asks: []}}
