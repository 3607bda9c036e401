name: Shares that come back during a halt wait for the restart
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 500us
  - halt: ABCD
  - expect: {feed: xdp, type: add, nothing: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - resume: ABCD
  - expect: {book: {bids: [100@10.05]}}
