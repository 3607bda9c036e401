name: In Tier 1 a Market Maker Peg rests 8% away, and 20% near the open and the close
description: Rule 4702(b)
profile: nasdaq
symbol: BIGCO
start: "09:44:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 750.00, ask: 750.10}
  - order: {by: BROKER4, id: EARLY, side: buy, qty: 100, price: 750.00, type: market_maker_peg}
  - expect: {book: {bids: [100@600.00]}}
  - at: "09:45:00"
  - away: {venue: ARCX, bid: 750.00, ask: 750.20}
  - expect: {book: {bids: [100@690.00]}}
  - at: "15:35:00"
  - order: {by: BROKER4, id: LATE, side: buy, qty: 100, price: 750.00, type: market_maker_peg}
  - expect: {book: {bids: [100@690.00, 100@600.00]}}
