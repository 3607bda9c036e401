name: A restricted short sale does not route even if it is Proactive
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.02, proactive: true}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.02, ask: 10.10}
  - expect: {id: S1, status: filled, nothing: true}
