name: The Closing Auction takes orders that name the core session, and no Discretionary Peg
description: Rules 7.35E(d) and 7.31E(h)(3)(A)
symbol: ABCD
start: "15:45:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, price: 10.02, sessions: late}
  - order: {by: BROKER1, id: PEG, side: buy, qty: 100, price: 10.05, type: discretionary_peg}
  - order: {by: BROKER1, id: CORE, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00, type: loc}
  - at: 16:00:00
  - expect: {id: CORE, status: filled, last_px: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100}
  - expect: {id: S1, status: cancelled, cum_qty: 100}
  - expect: {id: PEG, status: expired, cum_qty: 0}
  - expect: {queue: {bids: [{id: LATE, qty: 100}]}}
