name: An Inside Limit order routes to one price at a time
description: Rule 7.31E(a)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.07, type: inside_limit}
  - expect: {feed: xdp, type: add, order: B1, qty: 200, price: 10.05, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 1400us}
  # Arca's new quote is seen, undelayed, at 700 µs. The second route starts then.
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.06, routed_to: XNAS, after: 1750us}
  - expect: {book: {bids: [100@10.07]}}
