name: 9140 is a plain display tag, which FIX Lite puts on every order
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.10}
  - order: {by: BROKER1, id: Y, side: buy, qty: 100, price: 9.95, tags: {9140: Y}}
  - order: {by: BROKER1, id: A, side: buy, qty: 100, price: 9.94, tags: {9140: A}}
  - order: {by: BROKER1, id: N, side: buy, qty: 100, price: 9.93, tags: {9140: N}}
  - order: {by: BROKER1, id: N18, side: buy, qty: 100, price: 9.92, type: non_displayed, tags: {9140: N}}
  - order: {by: BROKER1, id: MID, side: buy, qty: 100, price: 10.05, type: mpl, tags: {9140: N}}
  - order: {by: BROKER1, id: M, side: buy, qty: 100, price: 10.05, tags: {9140: M}}
  - order: {by: BROKER1, id: SUP, side: buy, qty: 100, price: 9.95, type: supplemental, tags: {9140: N}}
  - expect: {book: {bids: [100@9.95, 100@9.94]}}
  - expect: {queue: {bids: [MID, M, Y, A, N, N18, SUP]}}
  - order: {by: BROKER2, id: IOC, side: sell, qty: 100, price: 10.05, tif: ioc, tags: {9140: N}}
  - expect: {id: IOC, status: cancelled, reason: 106}
  - order: {by: BROKER2, id: MKT, side: sell, qty: 100, tags: {9140: N}}
  - expect: {id: MKT, status: filled, last_px: 10.025}
  - expect: {id: MID, status: filled}
  - order: {by: BROKER2, id: ISO, side: sell, qty: 100, price: 10.05, type: iso, tags: {9140: N}}
  - expect: {id: ISO, status: rejected, reason: 98}
  - order: {by: BROKER2, id: EXT, side: sell, qty: 100, price: 10.05, type: closing_extended, tags: {9140: N}}
  - expect: {id: EXT, status: rejected, reason: 22}
  - order: {by: BROKER2, id: BAD, side: sell, qty: 100, price: 10.05, tags: {9140: Z}}
  - expect: {id: BAD, status: rejected, reason: 98}
