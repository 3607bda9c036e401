name: A Non-Routable order can ask to be cancelled instead of stepping back
description: Rule 7.31E(e)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: non_routable, cancel_instead: always}
  - expect: {id: B1, status: cancelled, reason: 200}
