name: Two orders in a row do not count on the same displayed shares
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: non_routable}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - expect: {id: B2, status: filled, routed_to: ARCX, after: 700us}
  - expect: {id: B1, status: filled, after: 1400us}
  - expect: {id: S1, status: filled}
