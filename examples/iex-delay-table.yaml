name: IEX's delay table
description: >
  IEX Rule 11.510, as NYSE American's delay filing compares it. IEX's router stands before its
  book, so a routable order is slower at home and faster away: NYSE American's figures, reversed.
profile: iex
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.05, type: non_routable}
  - wait: 1ms

  # A non-routable order goes straight to the book: 350 µs in, and 350 out.
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: non_routable}
  - expect: {id: B1, status: filled, after: 700us}
  - expect: {id: S1, status: partially_filled, leaves_qty: 200, after: 700us}

  # A routable one stops at the router, which accepts it. The book is another 350 µs each way.
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05}
  - expect: {id: B2, status: new, after: 700us}
  - expect: {id: S1, status: partially_filled, leaves_qty: 100, after: 1050us}
  - expect: {id: B2, status: filled, after: 1400us}

  # Nothing delays the router's way to another market, so of one order's two fills, Arca's is first.
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B3, side: buy, qty: 200, price: 10.05}
  - expect: {id: B3, status: partially_filled, last_qty: 100, routed_to: ARCX, after: 700us}
  - expect: {id: S1, status: filled, after: 1050us}
  - expect: {id: B3, status: filled, last_qty: 100, cum_qty: 200, after: 1400us}
