name: With 20013=1, two desks of one MPID do not trade
description: FIX gateway specification, SubIDIndicator
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - order: {by: PILLAR1, id: B1, side: buy, qty: 100, price: 10.00, self_trade: cancel_newest, desk: A, tags: {20013: 1}}
  - order: {by: PILLAR1, id: S1, side: sell, qty: 100, price: 10.00, self_trade: cancel_newest, desk: B, tags: {20013: 1}}
  - expect: {id: S1, status: cancelled, reason: 133}
  - order: {by: PILLAR1, id: S2, side: sell, qty: 100, price: 10.00, self_trade: cancel_newest, desk: B, tags: {20013: 0}}
  - expect: {id: S2, status: filled}
  - expect: {id: B1, status: filled}
