name: A Closing Cross/Extended Hours order is an LOC whose remainder joins the late book
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: EXT, side: buy, qty: 500, price: 10.00, type: closing_extended}
  - order: {by: BROKER2, id: S, side: sell, qty: 200, type: moc}
  - expect: {book: {bids: [100@9.99]}}
  - at: "15:51:00"
  - order: {by: BROKER1, id: LATE, side: buy, qty: 100, price: 10.20, type: closing_extended}
  - expect: {id: LATE, status: new, price: 10.00}
  - at: "16:00:00"
  - expect: {id: EXT, status: partially_filled, last_qty: 200, last_px: 10.00}
  - expect: {id: S, status: filled}
  - expect: {queue: {bids: [{id: EXT, qty: 300, display: 10.00}, {id: LATE, display: 10.00}, bid]}}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00}
  - expect: {id: S2, status: filled}
  - expect: {id: EXT, status: partially_filled, leaves_qty: 200}
  - replace: {id: LATE, price: 10.01}
  - expect: {id: LATE, status: replaced}
  - expect: {id: LATE, status: filled, last_px: 10.01}
  - expect: {id: ask, status: filled}
  - cancel: EXT
  - expect: {id: EXT, status: cancelled}
  - order: {by: BROKER1, id: AFTER, side: buy, qty: 100, price: 10.00, type: closing_extended}
  - expect: {id: AFTER, status: rejected, reason: 42}
