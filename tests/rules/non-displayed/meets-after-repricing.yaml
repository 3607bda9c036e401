name: Resting orders that meet after a quote change trade at the earlier one's price
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: non_displayed}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05, after: 350us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
