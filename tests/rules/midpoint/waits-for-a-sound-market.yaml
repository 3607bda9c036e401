name: MPLs wait through a one-sided, locked or crossed market, and then the later takes
description: Rule 7.31E(d)(3)
symbol: ABCD
fix: 4.4
strict: true
steps:
  - away: {venue: ARCX, bid: 10.04}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: mpl}
  - expect: {id: B1, status: filled, nothing: true}
  - away: {venue: XNAS, ask: 10.04}
  - expect: {id: B1, status: filled, nothing: true}
  - away: {venue: XNAS, ask: 10.02}
  - expect: {id: B1, status: filled, nothing: true}
  - away: {venue: XNAS, ask: 10.08}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.06, tags: {851: 1}}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.06, tags: {851: 2}}
