name: Short pegs work no lower than the Permitted Price
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 9.95, type: market_peg}
  - expect: {queue: {asks: [{id: S1, working: 10.01, display: null, category: 3}]}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: B1, status: cancelled}
