name: The indicator goes out every 5 seconds from 15:50, and then the cross
description: Rule 4754(a)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 300, price: 10.20, type: loc}
  - order: {by: BROKER2, id: S, side: sell, qty: 100, type: moc}
  - order: {by: BROKER2, id: FAR, side: sell, qty: 300, price: 10.15, type: loc}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, nothing: true, within: 59s}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, after: 60s, within: 2s, auction: closing, reference: 10.00, price: 10.15, far_price: 10.15, paired: 100, imbalance: 200, side: buy, variation: "1"}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, after: 65s, within: 5s, imbalance: 200}
  - order: {by: BROKER2, id: IO, side: sell, qty: 200, price: 10.00, type: imbalance_only}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, after: 5s, within: 5s, reference: 10.01, price: 10.01, paired: 300, imbalance: 0, variation: L}
  - at: "16:00:00"
  - expect: {feed: itch, type: cross, symbol: ABCD, auction: closing, qty: 300, price: 10.01}
  - expect: {feed: itch, type: cross, symbol: WXYZ, qty: 0}
  - expect: {feed: itch, type: imbalance, nothing: true, within: 10s}
