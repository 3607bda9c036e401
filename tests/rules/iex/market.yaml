name: A Market order is split at the NBO, the book takes it on from there, and its collar binds both
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - bands: {}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away: {venue: BATS, bid: 10.00, ask: 11.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300}
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, after: 700us}
  - expect: {id: B1, status: partially_filled, routed_to: XNAS, after: 1400us}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100}
  - expect: {queue: {bids: [B1, B2]}}
