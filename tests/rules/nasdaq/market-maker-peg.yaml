name: A Market Maker Peg rests 28% from the bid, and resets at 29.5% or 4%
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - order: {by: BROKER4, id: NONE, side: buy, qty: 100, price: 10.00, type: market_maker_peg}
  - expect: {id: NONE, status: rejected, reason: 101}
  - away: {venue: ARCX, bid: 10.00, ask: 10.50}
  - order: {by: BROKER1, id: OTHER, side: buy, qty: 100, price: 10.00, type: market_maker_peg}
  - expect: {id: OTHER, status: rejected, reason: 80}
  - order: {by: BROKER4, id: PEG, side: buy, qty: 100, price: 10.00, type: market_maker_peg}
  - order: {by: BROKER4, id: ASK, side: sell, qty: 100, price: 10.00, type: market_maker_peg}
  - expect: {book: {bids: [100@7.20], asks: [100@13.44]}}
  - away: {venue: ARCX, bid: 10.21, ask: 10.50}
  - expect: {book: {bids: [100@7.20]}}
  - away: {venue: ARCX, bid: 10.22, ask: 10.50}
  - expect: {book: {bids: [100@7.36]}}
  - away: {venue: ARCX, bid: 7.67, ask: 10.50}
  - expect: {book: {bids: [100@7.36]}}
  - away: {venue: ARCX, bid: 7.66, ask: 10.50}
  - expect: {book: {bids: [100@5.52]}}
