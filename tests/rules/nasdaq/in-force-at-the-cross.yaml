name: Hidden and pegged orders join the closing cross, and one that is not yet in force does not
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.02}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, price: 10.01, sessions: late}
  - order: {by: BROKER1, id: HIDDEN, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: PEG, side: buy, qty: 100, price: 10.00, type: primary_peg}
  - order: {by: BROKER2, id: S, side: sell, qty: 300, price: 10.00, type: loc}
  - at: "16:00:00"
  - expect: {id: HIDDEN, status: filled, last_px: 10.00}
  - expect: {id: PEG, status: filled, last_px: 10.00}
  - expect: {id: S, status: partially_filled, cum_qty: 100}
  - expect: {id: S, status: partially_filled, cum_qty: 200}
  - expect: {id: S, status: cancelled}
  - expect: {queue: {bids: [{id: LATE, qty: 100}]}}
