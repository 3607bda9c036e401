name: Undisplayed orders do not trade outside the bands
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - away: {venue: ARCX, bid: 10.45, ask: 10.75}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.70, type: mpl}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.55, type: mpl}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.70, type: market_peg}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.51, type: non_displayed}
  - expect: {feed: cts, type: trade, nothing: true}
