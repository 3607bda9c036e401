version: 1
group: streams
symbol: ABCD
cases:
  - id: open-streams
    name: Open the streams where they stand
    description: After an order, TG must be opened at the advertised number, and not at 1.
    dialects: [binary]
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.97}
      - expect: {id: B1, status: new}
      - logout:
      - logon:
      - order: {id: B2, side: buy, qty: 200, price: 9.98}
      - expect: {id: B2, status: new}

  - id: replayed-fill
    name: Count a replayed fill once
    description: A fill comes again under the number that it had.
    dialects: [binary]
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - expect: {id: B1, status: partially_filled, last_qty: 200}
      - repeat_report:
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - order: {id: S3, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: read-again
    name: Read GT again
    description: The client opens GT at an earlier number, and its position stays as it was.
    dialects: [binary]
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - expect: {id: B1, status: partially_filled, last_qty: 300}
      - read_again:
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - order: {id: S3, side: sell, qty: 400, work_out: position, price: 10.04}

  - id: reconnect-lost-order
    name: Reconnect after an order was lost
    description: NextSeq on TG shows that the order never arrived. The client sends it again or gives it up.
    dialects: [binary]
    steps:
      - lose_inbound: {msg_type: D}
      - order: {id: B1, side: buy, qty: 100, price: 9.97, note: It will be lost on the way.}
      - drop_line:
      - logon:
      - order: {id: B2, side: buy, qty: 200, price: 9.98}
      - expect: {id: B2, status: new}

  - id: reconnect-missed-ack
    name: Reconnect after an ack was lost
    description: NextSeq on TG shows that the order did arrive, so the client must not send it again.
    dialects: [binary]
    steps:
      - withhold: {msg_type: 8}
      - order: {id: B1, side: buy, qty: 300, price: 9.97}
      - drop_line:
      - logon:
      - recover:
      - cancel: B1
      - expect: {id: B1, status: cancelled}
      - order: {id: B2, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: modify-size
    name: Reduce an order with a Modify
    description: The order keeps its priority, and goes by the Modify's ClOrdID from then on.
    dialects: [binary]
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: B2, side: buy, qty: 100, price: 10.00}
      - modify: {id: B1, qty: 300}
      - expect: {id: B1, status: replaced, leaves_qty: 300}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: partially_filled, leaves_qty: 200}
      - cancel: B1
      - expect: {id: B1, status: cancelled}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}

  - id: session-configuration
    name: Ask for cancel on disconnect
    description: A Session Configuration Request turns it on.
    dialects: [binary]
    steps:
      - request_configuration: {cancel_on_disconnect: day}
      - order: {id: B1, side: buy, qty: 200, price: 9.98}
      - expect: {id: B1, status: new}
      - drop_line:
      - logon:
      - recover:
      - expect: {id: B1, status: cancelled}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}
