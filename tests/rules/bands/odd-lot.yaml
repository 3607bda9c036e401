name: An odd lot is not shown above the upper band
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 50, price: 10.45}
  - wait: 1ms
  - bands: {lower: 9.40, upper: 10.40}
  - expect: {book: {bids: [50@10.40]}}
  - expect: {state: {limit_state: false}}
