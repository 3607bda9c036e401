setup: true
description: BROKER4 quotes 500 shares a side inside Arca's market.
symbol: ABCD
variables: {bid: 10.02, ask: 10.08}
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER4, id: BID, side: buy, qty: 500, price: "${bid}"}
  - order: {by: BROKER4, id: ASK, side: sell, qty: 500, price: "${ask}"}
  - expect: {book: {bids: ["500@${bid}"], asks: ["500@${ask}"]}}
