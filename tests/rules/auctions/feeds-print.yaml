name: An auction prints on CTS at once, and on XDP after the delay
description: Rule 7.29E(b)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.00}
  - wait: 1ms
  - halt: ABCD
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, type: moo}
  - wait: 1ms
  - resume: ABCD
  - expect: {feed: cts, type: trade, price: 10.00, qty: 200, conditions: [reopening], after: 0us}
  - expect: {feed: xdp, type: cross, auction: reopening, price: 10.00, qty: 200, after: 350us}
  - expect: {feed: xdp, type: execution, order: B1, qty: 200, printable: false, after: 350us}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.00, after: 350us}
  - expect: {id: S1, status: filled, last_qty: 200, last_px: 10.00, after: 350us}
