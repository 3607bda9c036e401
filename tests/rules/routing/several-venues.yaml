name: Shares go to every protected quote within the limit at once, sized to each
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, bid_size: 200}
  - away: {venue: XNAS, bid: 10.00, ask: 10.10, bid_size: 300}
  - away: {venue: BATS, bid: 9.99, ask: 10.10, bid_size: 400}
  - away: {venue: EDGX, bid: 9.98, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 600, price: 9.99}
  - expect: {id: S1, status: partially_filled, last_qty: 200, last_px: 10.00, routed_to: ARCX, after: 1400us}
  - expect: {id: S1, status: partially_filled, last_qty: 300, last_px: 10.00, routed_to: XNAS, after: 1400us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 9.99, routed_to: BATS, after: 1400us}
  - expect: {feed: cts, type: trade, venue: ARCX, qty: 200, conditions: [sweep]}
  - expect: {feed: cqs, type: quote, venue: BATS, bid: 9.99, bid_size: 300, nbb: 9.99}
  - expect: {feed: xdp, type: add, nothing: true}
