name: After a halt a refill routes only if the auction took all of the displayed shares
description: Rule 7.35E(h)(3)(A)(ii)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 200}
  - order: {by: BROKER1, id: B2, side: buy, qty: 500, price: 50.00, display: 200, symbol: WXYZ}
  - wait: 1ms
  - halt: ABCD
  - halt: WXYZ
  - away: {venue: ARCX, bid: 9.90, ask: 10.00}
  - away: {symbol: WXYZ, venue: ARCX, bid: 49.90, ask: 50.00}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, type: moo, symbol: WXYZ}
  - wait: 1ms
  - resume: ABCD
  - resume: WXYZ
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S2, status: filled, last_qty: 200, last_px: 50.00}
  - expect: {id: B2, status: partially_filled, last_qty: 200, last_px: 50.00}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 50.00, routed_to: ARCX}
  - expect: {book: {bids: [200@9.99]}}
