name: An odd lot whose working price moves stays ahead of a later order at its display price
description: >
  Rule 7.38E(b)(1). The later order must come between two of the odd lot's moves, and only a Day ISO
  can be displayed above the away offer, so this runs with no delay.
symbol: ABCD
delay_us: 0
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: ODD, side: buy, qty: 50, price: 10.08}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect: {queue: {bids: [{id: ODD, working: 10.05, display: 10.08}]}}
  - order: {by: BROKER1, id: LATER, side: buy, qty: 100, price: 10.08, type: iso}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {queue: {bids: [{id: ODD, working: 10.08}, {id: LATER, working: 10.08}]}}
