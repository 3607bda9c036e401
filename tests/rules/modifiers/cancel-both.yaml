name: STPC cancels both orders in full
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, self_trade: decrement}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.05, self_trade: cancel_both}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {id: S1, status: cancelled, reason: 133}
