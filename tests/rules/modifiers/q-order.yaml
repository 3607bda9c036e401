name: A Q order needs a registered market maker, a round lot and a price that locks nothing
description: Rule 7.31E(j)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: Q1, side: buy, qty: 100, price: 10.01, type: q}
  - expect: {id: Q1, status: rejected, reason: 80}
  - order: {by: BROKER4, id: Q2, side: buy, qty: 50, price: 10.01, type: q}
  - expect: {id: Q2, status: rejected}
  - order: {by: BROKER4, id: Q3, side: buy, qty: 100, price: 10.10, type: q}
  - expect: {id: Q3, status: rejected}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - order: {by: BROKER4, id: Q4, side: buy, qty: 300, price: 10.01, type: q, display: 100}
  - expect: {queue: {bids: [B1, {id: Q4, category: 2}, {id: Q4, category: 3}]}}
