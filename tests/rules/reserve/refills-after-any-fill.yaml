name: A Reserve order refills after any execution, and shows all of a small remainder
description: Rule 7.31E(d)(1)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 450, price: 10.05, display: 200}
  - expect: {feed: cqs, type: quote, ask: 10.05, ask_size: 200}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.05}
  - expect: {id: B1, status: filled, last_qty: 50, last_px: 10.05}
  - expect: {id: S1, status: partially_filled, last_qty: 50, last_px: 10.05}
  - expect: {book: {asks: [200@10.05]}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 250, price: 10.05}
  - expect: {id: B2, status: partially_filled, last_qty: 200, last_px: 10.05}
  - expect: {id: B2, status: filled, last_qty: 50, last_px: 10.05}
  - expect: {id: S1, status: partially_filled, last_qty: 200, last_px: 10.05}
  - expect: {id: S1, status: partially_filled, last_qty: 50, last_px: 10.05, leaves_qty: 150}
  - expect: {feed: xdp, type: non_displayed_trade, qty: 50}
  - expect: {book: {asks: [150@10.05]}}
