name: A correction must change the trade, adds no shares, and is not for Pillar or an auction
description: Pillar's FIX specification has ExecTransType 2 on NYSE Texas alone
symbol: ABCD
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: filled}
  - correct: {id: B1, price: 10.00, refused: give a new price or qty}
  - correct: {id: B1, qty: 101, refused: cannot add to its 100 shares}
  - correct: {id: B1, price: 10.00001, refused: a multiple of 0.0001}
  - order: {by: PILLAR1, id: P1, side: buy, qty: 100, price: 10.00}
  - expect: {id: P1, status: filled}
  - correct: {id: S1, price: 10.01, refused: PILLAR1 was told of this trade}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moc}
  - at: 16:00:01
  - expect: {id: B2, status: filled}
  - correct: {id: B2, price: 10.01, refused: an auction's fills share one print}
