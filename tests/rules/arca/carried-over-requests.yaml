name: A carried order can be cancelled overnight, and replaced before the opening
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: G, side: buy, qty: 5, price: 1.10, tif: gtc}
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.05, tif: gtc}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - at: "17:00:00"
  - cancel: G
  - expect: {id: G, status: cancelled}
  - at: "2017-07-25 09:00:00"
  - replace: {id: B, price: 1.10}
  - expect: {id: B, status: replaced}
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {book: {bids: [], asks: []}}
