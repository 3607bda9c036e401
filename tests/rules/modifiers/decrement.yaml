name: STPD cancels the smaller order and shrinks the larger
description: Rule 7.31E(i)
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, self_trade: decrement}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.05, self_trade: decrement}
  - expect: {id: S1, status: cancelled, reason: 133}
  - expect: {id: B1, status: restated, leaves_qty: 200}
  - expect: {feed: xdp, type: modify, order: B1, qty: 200, lost_place: false}
  - order: {by: BROKER1, id: S2, side: sell, qty: 500, price: 10.05, self_trade: decrement}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {id: S2, status: restated, leaves_qty: 300}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.05, self_trade: decrement}
  - expect: {id: B2, status: cancelled, reason: 133}
  - expect: {id: S2, status: cancelled, reason: 133}
  - expect: {feed: cts, type: trade, nothing: true}
