name: The router goes through the prices, this book first at each
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.07, type: non_routable}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away: {venue: BATS, bid: 10.00, ask: 10.07}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.07}
  - expect: {id: B1, status: partially_filled, last_px: 10.05, routed_to: ARCX, leaves_qty: 300, after: 700us}
  - expect: {id: B1, status: partially_filled, last_px: 10.06, routed_to: XNAS, leaves_qty: 200, after: 700us}
  - expect: {id: B1, status: partially_filled, last_px: 10.05, leaves_qty: 100, after: 1400us}
  - expect: {id: B1, status: filled, last_px: 10.07, cum_qty: 400, after: 1400us}
  - expect: {id: S1, status: filled}
  - expect: {id: S2, status: filled}
