name: At 16:00 day orders and quotes expire, with no auction
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - order: {by: BROKER1, id: B, side: buy, qty: 5, price: 1.05}
  - order: {by: BROKER4, id: Q, side: sell, qty: 5, price: 1.15, type: q}
  - order: {by: BROKER1, id: G, side: buy, qty: 5, price: 1.04, tif: gtc}
  - order: {by: BROKER1, id: MOC, side: buy, qty: 5, type: moc}
  - expect: {id: MOC, status: rejected}
  - at: "16:00:00"
  - expect: {id: B, status: expired}
  - expect: {id: Q, status: expired}
  - expect: {book: {bids: [], asks: []}}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 5, price: 1.05}
  - expect: {id: LATE, status: rejected}
