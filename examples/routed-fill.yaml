name: A routed fill takes 1,400 microseconds
description: >
  Rule 7.29E(b)(1). The order trades here first. The rest would trade through Arca's offer, so it
  is routed, and meets the delay twice more: on the way out and on the way back.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 200}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.04}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.06}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.04, after: 700us}
  - expect: {id: S1, status: filled, after: 700us}
  - expect: {feed: cts, type: trade, venue: ARCX, qty: 200, price: 10.05, after: 700us}
  # (100 x 10.04 + 200 x 10.05) / 300
  - expect: {id: B1, status: filled, last_px: 10.05, avg_px: 10.046667, routed_to: ARCX, after: 1400us}
  - expect: {book: {bids: [], asks: [100@10.06]}}
