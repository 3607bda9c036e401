name: ITCH follows an order from its entry to its cancellation
profile: nasdaq
symbol: ABCD
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.01}
  - expect: {feed: itch, type: add, order: B1, side: buy, qty: 300, price: 10.01}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01}
  - expect: {feed: itch, type: execution, order: B1, qty: 100}
  - cancel: B1
  - expect: {feed: itch, type: delete, order: B1}
