name: A late LOC is held to the First Reference Price, which never moves
description: Rules 4702(b)(12) and 4754(a)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 500, type: moc}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, type: moc}
  - at: "15:50:00"
  - expect: {feed: itch, type: imbalance, symbol: ABCD, reference: 10.00, paired: 100, imbalance: 400, side: buy}
  - replace: {id: ask, price: 10.21}
  - expect: {id: ask, status: replaced}
  - expect: {auction: {reference: 10.10}}
  - order: {by: BROKER1, id: HIGH, side: buy, qty: 100, price: 10.30, type: loc}
  - expect: {id: HIGH, status: new, price: 10.00}
  - order: {by: BROKER1, id: LOW, side: buy, qty: 100, price: 9.90, type: loc}
  - expect: {id: LOW, status: new, price: 9.90}
  - order: {by: BROKER2, id: CHEAP, side: sell, qty: 100, price: 9.80, type: loc}
  - expect: {id: CHEAP, status: new, price: 10.00}
  - order: {by: BROKER2, id: DEAR, side: sell, qty: 300, price: 10.05, type: loc}
  - expect: {id: DEAR, status: new, price: 10.05}
  - order: {by: BROKER2, id: RIGID, side: sell, qty: 100, price: 9.99, type: loc, cancel_instead: always}
  - expect: {id: RIGID, status: rejected, reason: 142, text: First Reference Price of 10.00}
  - order: {by: BROKER2, id: AT, side: sell, qty: 100, price: 10.00, type: loc, cancel_instead: always}
  - expect: {id: AT, status: new, price: 10.00}
  - at: "16:00:00"
  - expect: {id: B, status: partially_filled, cum_qty: 100}
  - expect: {id: B, status: partially_filled, cum_qty: 200}
  - expect: {id: B, status: partially_filled, cum_qty: 300}
  - expect: {id: B, status: filled, avg_px: 10.05}
  - expect: {id: S, status: filled}
  - expect: {id: CHEAP, status: filled}
  - expect: {id: AT, status: filled}
  - expect: {id: DEAR, status: partially_filled, last_qty: 200}
  - expect: {id: DEAR, status: cancelled}
  - expect: {id: HIGH, status: cancelled, cum_qty: 0}
  - expect: {id: LOW, status: cancelled}
