name: Opposite Market Pegs trade at the resting one's price
description: Rule 7.31E(h)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.20, type: market_peg}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.90, type: market_peg}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.10}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.10}
