name: An attributed order shows its firm on the proprietary feed
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, attributed: true}
  - expect: {feed: xdp, type: add, order: B1, firm: BRKA}
