name: A resting MPL trades at the midpoint, which may be half a cent
description: Rule 7.31E(d)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: mpl}
  - expect: {queue: {bids: [{id: B1, working: 10.025, display: null, category: 3}]}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.025}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.025}
  - expect: {feed: cts, type: trade, price: 10.025}
  - expect: {feed: xdp, type: non_displayed_trade, price: 10.025}
