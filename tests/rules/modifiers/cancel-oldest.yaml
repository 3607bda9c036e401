name: STPO cancels the resting order, and the incoming one carries on
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, self_trade: cancel_newest}
  - order: {by: BROKER3, id: B2, side: buy, qty: 100, price: 10.04}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.04, self_trade: cancel_oldest}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {feed: xdp, type: delete, order: B1}
