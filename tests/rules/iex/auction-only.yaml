name: Auction-only orders skip the router, and a directed one trades once at its venue's close
description: IEX Rule 11.510
profile: iex
symbol: AWAY
start: "15:40:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 20.05, directed: primary_only, tags: {59: 7}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, symbol: ABCD, tags: {59: 7}}
  - cancel: B2
  - expect: {id: B2, status: cancelled, after: 700us}
  - at: 15:59:59
  - expect: {id: B1, status: partially_filled, nothing: true}
  - at: 16:00:01
  - expect: {id: B1, status: partially_filled, last_qty: 100, routed_to: XNYS}
  - expect: {id: B1, leaves_qty: 0, cum_qty: 100}
