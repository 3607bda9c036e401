name: STPN cancels the incoming remainder, and fills ahead of it stand
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: S2, side: sell, qty: 100, price: 10.05, self_trade: cancel_oldest}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, self_trade: cancel_newest}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {queue: {bids: [], asks: [S2]}}
