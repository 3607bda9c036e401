name: The exchange can be set to cancel by default
description: Rule 7.11E
symbol: ABCD
config: {rules: {reprice_at_bands: false}}
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 8.99}
  - expect: {id: S1, status: cancelled, reason: 85}
