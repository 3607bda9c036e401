name: While the cross runs, new orders are refused and cancels wait
description: Rule 4754(b)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
config: {auctions: {processing_us: 1000}}
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: B, side: buy, qty: 100, type: moc}
  - at: "16:00:00"
  - expect: {id: B, status: filled, last_px: 10.01}
  - expect: {id: ask, status: filled}
  - order: {by: BROKER1, id: NEW, side: buy, qty: 100, price: 9.98}
  - expect: {id: NEW, status: rejected, reason: 153}
  - cancel: bid
  - expect: {id: bid, status: pending_cancel, after: 0us}
  - expect: {id: bid, status: cancelled, after: 1ms}
  - order: {by: BROKER1, id: NEXT, side: buy, qty: 100, price: 9.98}
  - expect: {book: {bids: [100@9.98]}}
