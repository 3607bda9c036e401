name: A Market Maker Peg joins a halt cross at its pegged price, not its limit
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER4, id: PEG, side: buy, qty: 100, price: 10.05, type: market_maker_peg}
  - expect: {book: {bids: [100@7.20]}}
  - halt: ABCD
  - order: {by: BROKER2, id: S, side: sell, qty: 100, price: 10.05}
  - resume: ABCD
  - expect: {book: {bids: [100@7.20], asks: [100@10.05]}}
