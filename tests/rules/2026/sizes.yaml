name: MinQty may be an odd lot, and MaxFloor a mixed lot
description: FIX gateway specification 5.9 and 5.13
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 40, price: 10.01}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 100, price: 10.01, tif: ioc, min_qty: 50}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: PILLAR1, id: B2, side: buy, qty: 40, price: 10.01, tif: ioc, min_qty: 30}
  - expect: {id: B2, status: filled}
  - expect: {id: S1, status: filled}
  - order: {by: PILLAR1, id: B3, side: buy, qty: 500, price: 10.00, display: 150}
  - expect: {book: {bids: [150@10.00]}}
  - order: {by: PILLAR1, id: B4, side: buy, qty: 500, price: 10.00, display: 99}
  - expect: {id: B4, status: rejected, reason: 30}
