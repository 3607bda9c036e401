name: An IPO opens far above its price, because it has no collars
description: Rule 7.35E(f)
symbol: ABCD
strict: true
steps:
  - halt: {reason: ipo, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 15.00, tif: ioc}
  - expect: {id: B1, status: rejected, reason: 140}
  - order: {by: BROKER1, id: B2, side: buy, qty: 500, price: 14.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, type: moo}
  - expect: {auction: {auction: ipo, price: 14.00, paired: 300, imbalance: 200, side: buy}}
  - resume: ABCD
  - expect: {id: S1, status: filled, last_qty: 300, last_px: 14.00}
  - expect: {id: B2, status: partially_filled, last_qty: 300, last_px: 14.00}
  - expect: {book: {bids: [200@14.00]}}
