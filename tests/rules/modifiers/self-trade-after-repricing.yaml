name: When re-pricing makes a firm's orders meet, the later one's modifier decides
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.05, self_trade: cancel_both}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: non_displayed, self_trade: cancel_newest}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {queue: {bids: [], asks: [S1]}}
