name: Bands that jump past a bid leave it untradable
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 9.60}
  - wait: 1ms
  - bands: {lower: 9.70, upper: 10.70}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 9.60}
  - expect: {book: {bids: [100@9.60], asks: [100@9.70]}}
