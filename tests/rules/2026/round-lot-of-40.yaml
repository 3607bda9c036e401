name: At $750 a round lot is 40 shares, for the quote and for the tape
description: Regulation NMS Rule 600(b)
profile: nyse-american-2026
symbol: BIGCO
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 39, price: 750.00}
  - expect: {feed: cqs, type: reference, round_lot: 40}
  - expect: {feed: cqs, type: quote, nothing: true, within: 5ms}
  - order: {by: BROKER1, id: B2, side: buy, qty: 60, price: 750.00}
  - expect: {feed: cqs, type: quote, bid: 750.00, bid_size: 80}
  - order: {by: BROKER2, id: S1, side: sell, qty: 99, price: 750.00}
  - expect: {id: B1, status: filled}
  - expect: {id: B2, status: filled}
  - expect: {id: S1, status: partially_filled}
  - expect: {id: S1, status: filled}
  - expect: {feed: cts, qty: 39, conditions: [odd_lot]}
  - expect: {feed: cts, qty: 60, conditions: []}
