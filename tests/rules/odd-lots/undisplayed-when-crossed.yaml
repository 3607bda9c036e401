name: In a crossed market an undisplayed odd lot works at its own side's quote, as a displayed one does
description: Rule 7.38E(b)(1) prices every odd lot. Only its ranking sentences are limited to displayed ones
symbol: ABCD
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.12}
  - order: {by: BROKER1, side: buy, id: ROUND, qty: 100, price: 10.10, type: non_displayed}
  - order: {by: BROKER1, side: buy, id: ODD, qty: 50, price: 10.10, type: non_displayed}
  - order: {by: BROKER1, side: buy, id: LOW, qty: 50, price: 10.05, type: non_displayed}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - away: {venue: XNAS, bid: 10.06, ask: 10.20}
  - expect: {queue: {bids: [{id: ODD, working: 10.06}, {id: LOW, working: 10.05}, {id: ROUND, working: 10.04}]}}
  - away: {venue: XNAS, bid: 10.00, ask: 10.20}
  - expect: {queue: {bids: [{id: ROUND, working: 10.04}, {id: ODD, working: 10.04}, {id: LOW, working: 10.04}]}}
