version: 1
group: bulk-cancel
symbol: ABCD
cases:
  - id: bulk-cancel-all
    name: Cancel every order with one request
    description: Each cancel has the request in ClOrdID (11), and names its order in OrigClOrdID (41).
    dialects: [pillar, binary]
    binary_description: Each cancel has the request in RefClOrdID, and names its order in OrigClOrdID.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {id: S1, side: sell, qty: 400, price: 10.04}
      - order: {by: contra, id: S2, side: sell, qty: 200, price: 10.00}
      - bulk_cancel: {code: 2, note: That is every order of the session.}
      - expect: {id: B1, status: cancelled, cum_qty: 200}
      - expect: {id: S1, status: cancelled}
      - order: {id: B9, side: buy, qty: 700, work_out: unfilled, price: 9.98}

  - id: bulk-cancel-side
    name: Cancel one side with one request
    dialects: [pillar, binary]
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - order: {id: B2, side: buy, qty: 200, price: 9.97}
      - order: {id: S1, side: sell, qty: 400, price: 10.04}
      - bulk_cancel: {code: 1, side: buy, note: That is the session's Day orders to buy.}
      - expect: {id: B1, status: cancelled}
      - expect: {id: B2, status: cancelled}
      - order: {id: B9, side: buy, qty: 400, work_out: open, price: 9.96}

  - id: bulk-cancel-day
    name: Keep an on-close order through a bulk cancel
    dialects: [pillar, binary]
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - order: {id: B2, side: buy, qty: 300, type: moc}
      - bulk_cancel: {code: 1, note: That is the session's Day orders.}
      - expect: {id: B1, status: cancelled}
      - order: {id: B9, side: buy, qty: 300, work_out: open, price: 9.97}
