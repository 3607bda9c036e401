name: An order that ranks above its displayed price is deemed too
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: B, side: buy, qty: 100, price: 10.00, type: non_routable}
  - order: {by: BROKER2, id: PO, side: sell, qty: 100, price: 10.00, type: post_only}
  - expect: {queue: {bids: [{id: B, working: 10.00, display: 9.99}], asks: [{id: PO, display: 10.00}]}}
  - expect: {auction: {price: null}}
