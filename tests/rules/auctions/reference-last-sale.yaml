name: The close and a reopening refer to the last consolidated round lot
description: Rule 7.35E(a)(8)
symbol: ABCD
strict: true
steps:
  - expect: {auction: {auction: closing, reference: 10.00}}
  - away_trade: {venue: ARCX, price: 10.37, size: 100}
  - away_trade: {venue: ARCX, price: 10.50, size: 99}
  - expect: {auction: {auction: closing, reference: 10.37, lower_collar: 9.33, upper_collar: 11.40}}
  - halt: ABCD
  - expect: {auction: {auction: halt, reference: 10.37, lower_collar: 9.33, upper_collar: 11.40}}
