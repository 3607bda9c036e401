name: Orders keep their priority over a weekend
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
date: 2017-07-28
steps:
  - order: {by: BROKER1, id: G1, side: buy, qty: 5, price: 1.10, tif: gtc}
  - order: {by: BROKER1, id: G2, side: buy, qty: 5, price: 1.10, tif: gtc}
  - order: {by: BROKER1, id: DAY, side: buy, qty: 5, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - order: {by: BROKER3, id: G3, side: buy, qty: 5, price: 1.10, tif: gtc}
  - replace: {id: G1, qty: 6}
  - expect: {id: G1, status: replaced}
  - at: "2017-07-31 09:00:00"
  - expect: {id: DAY, status: expired}
  - expect: {book: {bids: [], asks: []}}
  - order: {by: BROKER3, id: NEW, side: buy, qty: 5, price: 1.10}
  - order: {by: BROKER2, id: S, side: sell, qty: 12, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {id: G2, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: G3, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: G1, status: partially_filled, last_qty: 2, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 2, last_px: 1.10}
  - expect: {queue: {bids: [{id: G1, qty: 4}, NEW]}}
