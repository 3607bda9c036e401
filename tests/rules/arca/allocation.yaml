name: Market orders go first, then price, then orders before quotes, then time
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER4, id: Q, side: buy, qty: 5, price: 1.10, type: q}
  - order: {by: BROKER1, id: L1, side: buy, qty: 5, price: 1.10}
  - order: {by: BROKER1, id: L2, side: buy, qty: 5, price: 1.10}
  - order: {by: BROKER4, id: QHIGH, side: buy, qty: 5, price: 1.12, type: q}
  - order: {by: BROKER3, id: M, side: buy, qty: 5}
  - order: {by: BROKER2, id: S, side: sell, qty: 17, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - expect: {auction: {reference: 1.10, price: 1.10, paired: 17, imbalance: 8, side: buy, lower_collar: 1.00, upper_collar: 1.20}}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: M, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: QHIGH, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: L1, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: L2, status: partially_filled, last_qty: 2, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 2, last_px: 1.10}
  - expect: {book: {bids: [8@1.10], asks: []}}
