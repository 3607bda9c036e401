name: A Market order takes undisplayed sells inside the NBO at their prices
description: Rule 7.31E(a)(1)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: mpl}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: discretionary_peg}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.10, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.10}
