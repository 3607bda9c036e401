name: After a 10% fall, a short sale cannot hit the bid
description: >
  Rule 7.16E. A trade at 10% below the previous close starts the price test. Short sales then wait
  one increment above the national best bid, while long sales trade as before.
symbol: ABCD
start: "09:35:00"
strict: true
steps:
  - away_trade: {venue: ARCX, price: 9.00}
  - expect: {feed: cts, type: status, short_sale: activated}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 8.95}
  - order: {by: BROKER2, id: SHORT, side: short, qty: 100, price: 8.95}
  - expect: {book: {bids: [100@8.95], asks: [100@8.96]}}
  - order: {by: BROKER2, id: LONG, side: sell, qty: 100, price: 8.95}
  - expect: {id: LONG, status: filled, last_qty: 100, last_px: 8.95}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 8.95}
  # With the bid gone, the short sale drops to its limit.
  - expect: {book: {bids: [], asks: [100@8.95]}}
