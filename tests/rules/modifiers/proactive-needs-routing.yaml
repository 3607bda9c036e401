name: Only a displayed, routable order can be Proactive
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: non_routable, proactive: true}
  - expect: {id: B1, status: rejected, reason: 75}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, type: non_displayed, proactive: true}
  - expect: {id: B2, status: rejected, reason: 75}
