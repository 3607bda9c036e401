name: A local quote or a crossed NBBO does not open a series, but a locked one does
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - order: {by: BROKER4, id: QB, side: buy, qty: 5, price: 1.00, type: q}
  - order: {by: BROKER4, id: QS, side: sell, qty: 5, price: 1.20, type: q}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away: {venue: OPRA, bid: 1.00}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away: {venue: OPRA, bid: 1.11, ask: 1.10}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - away: {venue: OPRA, bid: 1.10, ask: 1.10}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {book: {bids: [5@1.00], asks: [5@1.20]}}
