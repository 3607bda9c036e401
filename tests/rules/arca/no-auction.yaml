name: With nothing to trade, a series opens on an NBBO up to 5.00 wide
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.05}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.15}
  - order: {by: BROKER2, id: O, side: sell, qty: 10, price: 1.15, type: loo}
  - away: {venue: OPRA, bid: 1.00, ask: 6.05}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - expect: {book: {bids: [], asks: []}}
  - away: {venue: OPRA, bid: 1.00, ask: 6.00}
  - expect: {id: O, status: cancelled}
  - expect: {auction: {auction: null}}
  - expect: {book: {bids: [10@1.05], asks: [10@1.15]}}
