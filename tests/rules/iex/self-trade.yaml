name: Self-trade prevention reduces the shares at home, and LeavesQty counts those away
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable, self_trade: decrement}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 500}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.05, self_trade: decrement}
  - expect: {id: S1, status: cancelled, reason: 133, after: 1050us}
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, leaves_qty: 300, after: 1200us}
  - expect: {id: B1, status: restated, qty: 300, leaves_qty: 200, after: 1400us}
  - expect: {book: {bids: [200@10.05], asks: []}}
