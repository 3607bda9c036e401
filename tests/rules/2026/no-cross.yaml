name: Cross orders are gone
description: FIX gateway specification 4.2
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 10.00}
  - expect: {id: X1, status: rejected, reason: 98}
  - order: {by: PILLAR1, id: X2, side: cross, qty: 100, price: 10.00}
  - expect: {id: X2, status: rejected, reason: 19}
