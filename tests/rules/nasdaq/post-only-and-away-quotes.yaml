name: A Post-Only order never routes, and shows a tick inside an away quote
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - order: {by: BROKER1, id: PO, side: buy, qty: 100, price: 10.02, type: post_only}
  - order: {by: BROKER1, id: NAMED, side: buy, qty: 100, price: 10.02, tags: {9140: L}}
  - order: {by: BROKER1, id: RIGID, side: buy, qty: 100, price: 10.02, type: post_only, cancel_instead: always}
  - expect: {id: RIGID, status: cancelled}
  - expect: {queue: {bids: [{id: PO, working: 10.00, display: 9.99}, {id: NAMED, working: 9.99, display: 9.99}]}}
  - away: {venue: ARCX, bid: 9.90, ask: 10.10}
  - expect: {queue: {bids: [{id: PO, working: 10.00, display: 9.99}, {id: NAMED, working: 9.99, display: 9.99}]}}
  - away: {venue: ARCX, bid: 9.90, ask: 9.99}
  - expect: {queue: {bids: [{id: NAMED, working: 9.99}, {id: PO, working: 9.99, display: 9.99}]}}
