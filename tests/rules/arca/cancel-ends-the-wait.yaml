name: A series opens on a wide NBBO once nothing is left to trade
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 2.00}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {auction: {auction: core_open}}
  - cancel: S
  - expect: {id: S, status: cancelled}
  - wait: 1ms
  - expect: {auction: {auction: null}}
  - expect: {book: {bids: [10@1.10], asks: []}}
