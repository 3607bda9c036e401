name: A price outside the NBBO does not count, though more contracts would trade there
description: Rule 6.64(c)
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  # 10 contracts could trade at 1.25, and only 4 up to the offer of 1.20.
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.25, type: loo}
  - order: {by: BROKER2, id: IN, side: sell, qty: 4, price: 1.20}
  - order: {by: BROKER2, id: OUT, side: sell, qty: 6, price: 1.25}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - expect: {id: IN, status: filled, last_px: 1.20}
  - expect: {id: B, status: partially_filled, last_qty: 4, last_px: 1.20}
  - expect: {id: B, status: cancelled, cum_qty: 4}
  - expect: {book: {bids: [], asks: [6@1.25]}}
