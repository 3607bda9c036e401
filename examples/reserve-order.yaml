name: A Reserve order shows a little, and goes to the back each time it refills
description: >
  Rule 7.31E(d)(1). The shown part ranks with displayed orders, and the reserve behind all of
  them.
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: ICEBERG, side: buy, qty: 1000, price: 10.00, display: 100}
  - order: {by: BROKER3, id: PLAIN, side: buy, qty: 100, price: 10.00}
  - expect: {book: {bids: [200@10.00]}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: ICEBERG, status: partially_filled, last_qty: 100, last_px: 10.00, leaves_qty: 900}
  # The refill is a new order on the feed, and has a new working time.
  - expect: {feed: xdp, type: execution, order: ICEBERG, qty: 100}
  - expect: {feed: xdp, type: add, qty: 100, price: 10.00}
  - expect:
      queue:
        bids:
          - {id: PLAIN, qty: 100, category: 2}
          - {id: ICEBERG, qty: 100, category: 2}
          - {id: ICEBERG, qty: 800, category: 3}
