version: 1
group: orders
symbol: ABCD
cases:
  - id: new-and-cancel
    name: Enter an order and cancel it
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - expect: {id: B1, status: new, leaves_qty: 100}
      - cancel: B1
      - expect: {id: B1, status: cancelled, leaves_qty: 0}

  - id: fill
    name: Add a fill to the position
    steps:
      - order: {id: B0, side: buy, qty: 100, price: 9.97}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.01}
      - order: {id: B1, side: buy, qty: 200, price: 10.03}
      - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.01}
      - order: {id: S2, side: sell, qty: 200, work_out: position, price: 10.04}

  - id: partial-fills
    name: Add up partial fills
    steps:
      - order: {id: B1, side: buy, qty: 1000, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 250, price: 10.00}
      - order: {by: contra, id: S3, side: sell, qty: 50, price: 10.00}
      - expect: {id: B1, status: partially_filled, cum_qty: 400, leaves_qty: 600}
      - order: {id: S4, side: sell, qty: 400, work_out: position, price: 10.04}

  - id: cancel-after-partial-fill
    name: Cancel the rest of a partly filled order
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - cancel: B1
      - expect: {id: B1, status: cancelled, cum_qty: 200, leaves_qty: 0}
      - order: {id: B2, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: replace-price
    name: Replace an order's price
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - replace: {id: B1, price: 10.00}
      - expect: {id: B1, status: replaced, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: filled}
      - order: {id: S2, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: replace-size
    name: Reduce an order's size
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 9.98}
      - replace: {id: B1, qty: 200}
      - expect: {id: B1, status: replaced, leaves_qty: 200}
      - order: {id: B2, side: buy, qty: 200, work_out: open, price: 9.97}

  - id: replace-after-partial-fill
    name: Replace a partly filled order
    description: OrderQty (38) of a replace counts the shares that are already filled.
    binary_description: OrderQty of a replace counts the shares that are already filled.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - replace: {id: B1, qty: 600, price: 10.01}
      - expect: {id: B1, status: replaced, cum_qty: 200, leaves_qty: 400}
      - order: {id: B2, side: buy, qty: 400, work_out: open, price: 9.97}

  - id: cancel-after-replace
    name: Follow a chain of replaces
    description: Each request names the order by its latest ClOrdID.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.97}
      - replace: {id: B1, price: 9.98}
      - expect: {id: B1, status: replaced}
      - replace: {id: B1, qty: 300}
      - expect: {id: B1, status: replaced, leaves_qty: 300}
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: replace-rejected
    name: Keep an order whose replace is rejected
    description: The order stands under its earlier ClOrdID.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - replace: {id: B1, price: 11.50, note: Price protection will reject it.}
      - expect: {id: B1, status: cancel_rejected}
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: replace-size-rejected
    name: Keep an order's size when its replace is rejected
    steps:
      - order: {id: B1, side: buy, qty: 200, price: 9.98}
      - reject_next_cancel:
      - replace: {id: B1, qty: 500, note: It will be rejected.}
      - expect: {id: B1, status: cancel_rejected}
      - order: {id: B2, side: buy, qty: 200, work_out: open, price: 9.97}

  - id: cancel-rejected
    name: Keep an order whose cancel is rejected
    description: After an OrderCancelReject the order is still open, under its earlier ClOrdID.
    binary_description: After the Reject the order is still open, under its earlier ClOrdID.
    steps:
      - order: {id: B1, side: buy, qty: 300, price: 9.98}
      - order: {id: B2, side: buy, qty: 100, price: 9.97}
      - reject_next_cancel:
      - cancel: {id: B1, note: It will be rejected.}
      - expect: {id: B1, status: cancel_rejected}
      - order: {id: B3, side: buy, qty: 400, work_out: open, price: 9.96}
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: too-late-to-cancel
    name: Take a fill that beats a cancel
    description: The order fills while its cancel is on the way, and the cancel is rejected.
    steps:
      - order: {id: B1, side: buy, qty: 300, price: 10.00}
      - hold_inbound: {msg_type: F}
      - cancel: B1
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - clear_faults:
      - expect: {id: B1, status: filled}
      - expect: {id: B1, status: cancel_rejected, reason: 107}
      - order: {id: S2, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: fill-during-replace
    name: Take a fill while a replace is on the way
    description: The fill carries the order's earlier ClOrdID.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - hold_inbound: {msg_type: G}
      - replace: {id: B1, price: 9.99}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - clear_faults:
      - expect: {id: B1, status: replaced, cum_qty: 100, leaves_qty: 400}
      - order: {id: S2, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: order-rejected
    name: Send a rejected order again
    description: The second try is a new order, with a new ClOrdID.
    steps:
      - reject_next:
      - order: {id: B1, side: buy, qty: 200, price: 9.98, note: It will be rejected.}
      - expect: {id: B1, status: rejected}
      - order: {id: B2, side: buy, qty: 200, work_out: unfilled, price: 9.98}
      - expect: {id: B2, status: new}

  - id: unsolicited-cancel
    name: Take an unsolicited cancel
    steps:
      - order: {id: B1, side: buy, qty: 400, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - cancel_order: B1
      - expect: {id: B1, status: cancelled, cum_qty: 100}
      - order: {id: B2, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: bust
    name: Take a busted fill out of the position
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 130, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 200, price: 10.00}
      - bust: B1
      - expect: {id: B1, status: busted, last_qty: 200}
      - order: {by: contra, id: S4, side: sell, qty: 170, price: 10.00}
      - order: {id: S3, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: sub-dollar-price
    name: Price an order to four decimals
    symbol: PENNY
    steps:
      - order: {id: B1, side: buy, qty: 1000, price: 0.4997}
      - order: {by: contra, id: S1, side: sell, qty: 1000, price: 0.4997}
      - expect: {id: B1, status: filled, last_px: 0.4997}

  - id: order-status
    name: Ask for an order's status
    dialects: [standard]
    steps:
      - order: {id: B1, side: buy, qty: 300, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: partially_filled, last_qty: 100}
      - status: B1
      - expect: {id: B1, cum_qty: 100, tags: {17: 0}}
      - order: {id: S2, side: sell, qty: 100, work_out: position, price: 10.04}
