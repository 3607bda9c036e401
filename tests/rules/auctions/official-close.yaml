name: The Closing Auction sets the Official Closing Price, which is the next day's previous close
description: Rule 1.1E(gg)
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - away_trade: {venue: ARCX, price: 10.10, size: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.30, type: loc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.20, type: loc}
  - at: 16:00:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {feed: cts, type: trade, symbol: ABCD, price: 10.20, conditions: [official_close]}
  - away_trade: {venue: ARCX, price: 10.90, size: 100}
  - at: 2017-07-25 06:45:00
  - expect: {state: {previous_close: 10.20}}
  - expect: {auction: {auction: early_open, reference: 10.20}}
