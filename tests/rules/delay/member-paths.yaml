name: Accepts, replaces, cancels and rejects all take 700 microseconds
description: Rule 7.29E(b)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: new, after: 700us}
  - replace: {id: B1, price: 10.01}
  - expect: {id: B1, status: replaced, after: 700us}
  - status: B1
  - expect: {id: B1, status: new, after: 700us}
  - cancel: B1
  - expect: {id: B1, status: cancelled, after: 700us}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.001}
  - expect: {id: B2, status: rejected, after: 700us}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, tags: {54: null}}
  - expect: {to: BROKER1, status: session_rejected, after: 700us}
