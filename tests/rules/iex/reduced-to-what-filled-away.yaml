name: A fill away that overtakes a reduction leaves nothing open
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away_venue: {venue: ARCX, late_us: 500}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  - replace: {id: B1, new_id: R1, qty: 100}
  - expect: {id: B1, status: pending_replace, after: 700us}
  - expect: {id: B1, status: partially_filled, leaves_qty: 200, after: 1200us}
  - expect: {id: B1, status: replaced, cl_ord_id: R1, cum_qty: 100, leaves_qty: 0, after: 1400us}
  - expect: {book: {bids: [], asks: []}}
