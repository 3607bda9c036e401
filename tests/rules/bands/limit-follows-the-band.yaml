name: A bid above the upper band is re-priced to it, and follows it to its limit
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.60}
  - expect: {queue: {bids: [{id: B1, working: 10.50, display: 10.50, category: 2}]}}
  - bands: {lower: 9.55, upper: 10.55}
  - expect: {queue: {bids: [{id: B1, working: 10.55, display: 10.55, category: 2}]}}
  - bands: {lower: 9.70, upper: 10.70}
  - expect: {queue: {bids: [{id: B1, working: 10.60, display: 10.60, category: 2}]}}
  - bands: {lower: 9.40, upper: 10.40}
  - expect: {book: {bids: [100@10.40]}}
