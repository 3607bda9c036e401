name: An IPO refuses seven types of order until its processing has ended
description: Rule 7.35E(f)(2)
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 10.00, ipo: true}]
config: {auctions: {processing_us: 100000}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, tif: ioc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, type: mpl}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.00, type: tracking}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 10.00, type: market_peg}
  - order: {by: BROKER1, id: B6, side: buy, qty: 100, price: 10.00, type: discretionary_peg}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 10.00, type: cross}
  - expect: {id: B1, status: rejected, reason: 140}
  - expect: {id: B2, status: rejected, reason: 140}
  - expect: {id: B3, status: rejected, reason: 140}
  - expect: {id: B4, status: rejected, reason: 140}
  - expect: {id: B5, status: rejected, reason: 140}
  - expect: {id: B6, status: rejected, reason: 140}
  - expect: {id: X1, status: rejected, reason: 140}
  - resume: ABCD
  - order: {by: BROKER1, id: B7, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - expect: {id: B7, status: rejected, reason: 140}
  - wait: 100ms
  - order: {by: BROKER1, id: B8, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - expect: {queue: {bids: [B8]}}
