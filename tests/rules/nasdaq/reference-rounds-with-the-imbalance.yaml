name: In a one-cent market, sellers put the reference at the bid and buyers at the offer
description: Rule 4754(a)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, type: moc}
  - expect: {auction: {reference: 9.99, paired: 100, imbalance: 200, side: sell, far_price: null}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 500, type: moc}
  - expect: {auction: {reference: 10.00, paired: 300, imbalance: 300, side: buy}}
