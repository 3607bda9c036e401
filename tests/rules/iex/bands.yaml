name: No share is routed outside the price bands
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.05}
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.06}
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, after: 700us}
  - expect: {book: {bids: [100@10.05], asks: []}}
