name: A short sale can ask to be rejected instead of re-priced
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00, cancel_instead: always}
  - expect: {id: S1, status: rejected, reason: 86}
