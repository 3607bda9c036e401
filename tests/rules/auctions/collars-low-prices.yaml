name: A collar is at least 50 cents wide, and is truncated to the MPV
description: Rule 7.35E(a)(10)
symbol: ABCD
symbols: [{symbol: ABCD, previous_close: 1.25}, {symbol: PENNY, previous_close: 0.5099}]
strict: true
steps:
  - expect: {auction: {lower_collar: 0.75, upper_collar: 1.75}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, type: moc}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 0.80, type: loc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 0.70, type: loc}
  - expect: {auction: {price: 0.7501, paired: 100, imbalance: 100, side: sell}}
  - expect: {symbol: PENNY, auction: {lower_collar: 0.0099, upper_collar: 1.00}}
