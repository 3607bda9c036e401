name: An order can ask to be cancelled instead of re-priced
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.60, cancel_instead: at_bands}
  - expect: {id: B1, status: cancelled, reason: 85}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.45, cancel_instead: at_bands}
  - wait: 1ms
  - bands: {lower: 9.40, upper: 10.40}
  - expect: {id: B2, status: cancelled, reason: 85}
