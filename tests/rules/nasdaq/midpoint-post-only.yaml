name: A Midpoint Peg Post-Only order takes only better prices, and follows the midpoint
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: NONE, side: buy, qty: 100, price: 10.50, type: midpoint_post_only}
  - expect: {id: NONE, status: rejected, reason: 101}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: H, side: sell, qty: 100, price: 10.04, type: non_displayed}
  - order: {by: BROKER1, id: MID, side: buy, qty: 300, price: 10.08, type: midpoint_post_only}
  - expect: {id: MID, status: partially_filled, last_qty: 100, last_px: 10.04}
  - expect: {id: H, status: filled}
  - expect: {queue: {bids: [{id: MID, working: 10.05, display: null}]}}
  - away: {venue: ARCX, bid: 10.00, ask: 10.20}
  - expect: {queue: {bids: [{id: MID, working: 10.08}]}}
  - away: {venue: XNYS, bid: 9.90, ask: 10.00}
  - expect: {queue: {bids: [{id: MID, working: 10.00}]}}
  - away: {venue: XNYS, bid: 9.90, ask: 9.99}
  - order: {by: BROKER1, id: CROSSED, side: buy, qty: 100, price: 10.00, type: midpoint_post_only}
  - expect: {id: CROSSED, status: rejected, reason: 101}
  - away: {symbol: PENNY, venue: ARCX, bid: 0.49, ask: 0.51}
  - order: {by: BROKER1, id: CHEAP, side: buy, qty: 100, price: 0.50, type: midpoint_post_only, symbol: PENNY}
  - expect: {id: CHEAP, status: rejected, reason: 101}
  - at: "16:00:00"
  - expect: {id: MID, status: expired}
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, price: 10.00, type: midpoint_post_only}
  - expect: {id: LATE, status: rejected}
