name: A close of less than a round lot leaves the last sale as the Official Closing Price
description: Rule 1.1E(gg)
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - away_trade: {venue: ARCX, price: 10.10, size: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 99, price: 10.30, type: loc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 99, price: 10.20, type: loc}
  - at: 16:00:00
  - expect: {id: B1, status: filled, last_qty: 99, last_px: 10.20}
  - expect: {id: S1, status: filled, last_qty: 99, last_px: 10.20}
  - expect: {feed: cts, type: trade, symbol: ABCD, price: 10.10, conditions: [official_close]}
  - expect: {feed: cts, type: trade, symbol: WXYZ, price: 50.00, conditions: [official_close]}
  - at: 2017-07-25 06:45:00
  - expect: {state: {previous_close: 10.10}}
