name: Group 2 may trade at a midpoint between nickels
description: Rule 7.46E
symbol: TICKB
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.025}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.025}
