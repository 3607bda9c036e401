name: With nothing paired at 15:50, late LOC orders are rejected
description: Rule 4702(b)(12)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 500, type: moc}
  - at: "15:50:00"
  - expect: {feed: itch, type: imbalance, symbol: ABCD, paired: 0, imbalance: 500, side: buy}
  - order: {by: BROKER2, id: IO, side: sell, qty: 100, price: 10.00, type: imbalance_only}
  - expect: {auction: {reference: 10.01, paired: 100}}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, price: 10.00, type: loc}
  - expect: {id: S, status: rejected, reason: 142, text: no First Reference Price}
