name: A Cross prints in full strictly inside the BBO
description: Rule 7.31E(g)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: X1, side: cross, qty: 500, price: 10.02}
  - expect: {id: X1, status: filled, last_qty: 500, last_px: 10.02}
  - expect: {feed: cts, type: trade, qty: 500, price: 10.02}
  - expect: {feed: xdp, type: non_displayed_trade, qty: 500, price: 10.02}
  - expect: {book: {bids: [100@10.00], asks: [100@10.05]}}
