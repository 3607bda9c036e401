name: A market maker, a Pillar session and a drop copy meet the same delay
description: Rule 7.29E(b)(1)(A) and (B)
symbol: ABCD
steps:
  - order: {by: BROKER4, id: Q, side: sell, qty: 100, price: 10.05, type: q}
  - expect: {to: BROKER4, id: Q, status: new, after: 700us}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 200, price: 10.05}
  - expect: {to: PILLAR1, id: B1, status: partially_filled, after: 700us}
  - expect: {to: BROKER4, id: Q, status: filled, after: 700us}
  - expect: {to: DROP1, id: B1, status: partially_filled, after: 700us}
  - cancel: {by: PILLAR1, id: B1}
  - expect: {to: PILLAR1, id: B1, status: cancelled, after: 700us}
