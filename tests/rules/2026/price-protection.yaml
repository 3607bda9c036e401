name: Price protection is at least $0.15 wide, and with no offer it measures from the close
description: Rule 7.31E(a)(2)(B)
profile: nyse-american-2026
symbol: PENNY
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 0.65}
  - expect: {id: B1, status: rejected, reason: 81}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 0.6499}
  - expect: {id: B2, status: new}
