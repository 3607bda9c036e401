name: After the opening, quotes and orders trade by price and time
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
  - order: {by: BROKER4, id: Q, side: sell, qty: 5, price: 1.10, type: q}
  - order: {by: BROKER2, id: S, side: sell, qty: 5, price: 1.10}
  - order: {by: BROKER3, id: LOW, side: sell, qty: 1, price: 1.09}
  - order: {by: BROKER1, id: B, side: buy, qty: 8, price: 1.10}
  - expect: {id: LOW, status: filled, last_qty: 1, last_px: 1.09}
  - expect: {id: Q, status: filled, last_qty: 5, last_px: 1.10}
  - expect: {id: S, status: partially_filled, last_qty: 2, last_px: 1.10}
  - expect: {id: B, status: partially_filled, last_qty: 1, last_px: 1.09}
  - expect: {id: B, status: partially_filled, last_qty: 5, last_px: 1.10}
  - expect: {id: B, status: filled, last_qty: 2, last_px: 1.10}
  - expect: {book: {bids: [], asks: [3@1.10]}}
  - order: {by: BROKER1, id: NOT_A_MAKER, side: buy, qty: 5, price: 1.05, type: q}
  - expect: {id: NOT_A_MAKER, status: rejected}
  - order: {by: BROKER1, id: STOCK, side: buy, qty: 100, price: 10.00, symbol: ABCD}
  - expect: {id: STOCK, status: rejected, reason: 20}
