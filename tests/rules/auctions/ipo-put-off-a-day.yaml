name: An IPO that is put off keeps its price for the next day
description: Rule 7.35E(f)
symbol: ABCD
strict: true
steps:
  - halt: {reason: ipo, price: 20.00}
  - at: 2017-07-25 10:00:00
  - expect: {auction: {auction: ipo, reference: 20.00}}
