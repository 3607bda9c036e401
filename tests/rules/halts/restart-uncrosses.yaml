name: Orders returned to their limits meet in the reopening auction, whatever the away quote
description: Rules 7.18E and 7.35E(e)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.08, type: non_routable}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - wait: 1ms
  - halt: ABCD
  - resume: ABCD
  - expect: {id: S1, status: filled, last_px: 10.08}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.08}
  - expect: {queue: {bids: [{id: B1, working: 10.05, display: 10.04, category: 3}], asks: []}}
