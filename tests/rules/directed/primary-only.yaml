name: A Primary Only order passes a better local price and goes to the listing market
description: Rule 7.31E(f)
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 20.03}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 20.05, directed: primary_only}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.05, routed_to: XNYS, after: 1400us}
