name: Self-trade prevention follows the firm across its sessions
description: Rule 7.31E(i)
symbol: ABCD
config: {sessions: [{comp_id: BROKER1, mpid: FIRM}, {comp_id: BROKER2, mpid: FIRM}]}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, self_trade: cancel_both}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, self_trade: cancel_both}
  - expect: {id: B1, status: cancelled, reason: 133}
  - expect: {id: S1, status: cancelled, reason: 133}
