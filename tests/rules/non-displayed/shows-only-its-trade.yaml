name: A Non-Displayed order reaches the feeds only as a trade
description: Rule 7.31E(d)(2)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - expect: {feed: xdp, type: add, nothing: true}
  - expect: {feed: cqs, type: quote, nothing: true}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06}
  - expect: {feed: cts, type: trade, venue: XASE, qty: 100, price: 10.05, after: 350us}
  - expect: {feed: xdp, type: non_displayed_trade, qty: 100, price: 10.05, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
