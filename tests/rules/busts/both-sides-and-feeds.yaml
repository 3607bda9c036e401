name: A bust reaches both parties and both feeds, and returns no shares
description: Rule 7.10E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - bust: S1
  - expect: {feed: cts, type: trade_cancel, qty: 100, price: 10.00, volume: 0, after: 0us}
  - expect: {feed: xdp, type: trade_cancel, trade_id: 1, after: 350us}
  - expect: {id: S1, status: busted, last_qty: 100, cum_qty: 0, tags: {20: 1}, after: 350us}
  - expect: {id: B1, status: busted, cum_qty: 0, leaves_qty: 200}
  - expect: {book: {bids: [200@10.00], asks: []}}
