name: In a listed halt nothing trades or is quoted, and orders wait for the restart
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - wait: 1ms
  - halt: ABCD
  - expect: {feed: cqs, type: status, status: halted, reason: news_pending, after: 0us}
  - expect: {feed: cts, type: status, status: halted, reason: news_pending, after: 0us}
  - expect: {feed: xdp, type: status, status: halted, reason: news_pending, after: 350us}
  - order: {by: BROKER2, id: S1, side: sell, qty: 60, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {id: S1, status: new}
  - expect: {id: S1, status: filled, nothing: true}
  - expect: {feed: xdp, type: add, nothing: true}
  - expect: {feed: cqs, type: quote, nothing: true}
  - resume: ABCD
  - expect: {feed: cts, type: status, status: resumed, after: 0us}
  - expect: {feed: cqs, type: status, status: resumed, after: 0us}
  - expect: {feed: xdp, type: status, status: resumed, after: 350us}
  - expect: {id: S1, status: filled, last_qty: 60, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 60, last_px: 10.00}
  - expect: {queue: {bids: [B1, B2]}}
