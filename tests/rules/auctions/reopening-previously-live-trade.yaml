name: After a halt its orders arrive one at a time, and an earlier MPL order follows the new midpoint
description: Rule 7.35E(h)(3)(A)(ii)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.08, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - wait: 1ms
  - halt: ABCD
  - away: {venue: ARCX, bid: 10.06, ask: 10.10}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.08, type: non_displayed}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06, type: non_displayed}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.07}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.07}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.08}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.08}
