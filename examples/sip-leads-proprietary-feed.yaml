name: The SIP leads the proprietary feed by 350 microseconds
description: >
  Rule 7.29E(b). Quotes and trades go to the SIP undelayed, while the exchange's own feed and its
  reports wait. So the public tape shows a trade before either party hears of it.
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  # 350 µs to get in, and nothing more to reach the SIP.
  - expect: {feed: cqs, type: quote, venue: XASE, ask: 10.05, after: 350us}
  - expect: {feed: xdp, type: add, order: S1, price: 10.05, after: 700us}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - expect: {feed: cts, type: trade, price: 10.05, qty: 100, after: 350us}
  - expect: {feed: xdp, type: execution, order: S1, qty: 100, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05, after: 700us}
