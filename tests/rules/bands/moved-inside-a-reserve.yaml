name: A band moves the reserve along with the display
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.45, display: 100}
  - wait: 1ms
  - bands: {lower: 9.40, upper: 10.40}
  - expect:
      queue:
        bids:
          - {id: B1, working: 10.40, display: 10.40, category: 2}
          - {id: B1, working: 10.40, display: null, category: 3}
