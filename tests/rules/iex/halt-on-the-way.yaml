name: An order that the book can no longer take is cancelled once its routed shares settle
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {symbol: AWAY, venue: ARCX, bid: 20.00, ask: 20.05}
  - away_venue: {venue: ARCX, late_us: 2000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 20.05, symbol: AWAY}
  - wait: 500us
  - halt: AWAY
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, after: 2200us}
  - expect: {id: B1, status: cancelled, reason: 79, cum_qty: 100, after: 2900us}
