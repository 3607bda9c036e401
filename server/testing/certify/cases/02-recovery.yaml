version: 1
group: recovery
symbol: ABCD
cases:
  - id: lost-order
    name: Resend or gap-fill an order that was lost
    description: >
      A gap in what the client sent. It resends the order with PossDupFlag (43), or fills the gap
      if it no longer wants the order.
    steps:
      - lose_inbound: {msg_type: D}
      - order: {id: B1, side: buy, qty: 100, price: 9.97, note: It will be lost on the way.}
      - order: {id: B2, side: buy, qty: 200, price: 9.98, note: It reveals the gap.}
      - answer_resend_request:
      - order: {id: B3, side: buy, qty: 300, price: 9.99}
      - expect: {id: B3, status: new}

  - id: lost-heartbeat
    name: Fill a gap of session messages
    description: A lost Heartbeat is not sent again. A SequenceReset with GapFillFlag (123) stands for it.
    steps:
      - lose_inbound: {msg_type: 0}
      - answer_test_request:
      - order: {id: B1, side: buy, qty: 100, price: 9.98, note: It reveals a gap.}
      - answer_resend_request:
      - order: {id: B2, side: buy, qty: 200, price: 9.99}
      - expect: {id: B2, status: new}

  - id: lost-fill
    name: Recover a fill that was lost
    description: A gap in what the exchange sent. The client asks for it, and counts each fill once.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - expect: {id: B1, status: new}
      - withhold: {msg_type: 8}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - recover:
      - order: {id: S3, side: sell, qty: 300, work_out: position, price: 10.04}
      - expect: {id: S3, status: new}

  - id: skipped-numbers
    name: Accept a gap fill
    description: The exchange's numbers jump. The client asks for the gap, and takes the SequenceReset.
    steps:
      - skip_sequence: {count: 3}
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - recover:
      - expect: {id: B1, status: new}
      - cancel: B1
      - expect: {id: B1, status: cancelled}
      - order: {id: B2, side: buy, qty: 100, work_out: unfilled, price: 9.98}

  - id: garbled-fill
    name: Ignore a garbled message
    description: A fill with a wrong CheckSum (10) is dropped without a Reject, and recovered as a gap.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - expect: {id: B1, status: new}
      - garble: {msg_type: 8}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - recover:
      - order: {id: S3, side: sell, qty: 400, work_out: position, price: 10.04}

  - id: possdup-fill
    name: Count a PossDup fill once
    description: A fill comes again with its first MsgSeqNum and PossDupFlag (43).
    dialects: [standard, pillar]
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - expect: {id: B1, status: partially_filled, last_qty: 200}
      - repeat_report:
      - order: {id: S2, side: sell, qty: 200, work_out: position, price: 10.04}

  - id: possresend-fill
    name: Count a PossResend fill once
    description: A fill comes again with a new MsgSeqNum and PossResend (97). Only its ExecID gives it away.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: partially_filled, last_qty: 100}
      - repeat_report: {poss_resend: true}
      - order: {id: S2, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: reconnect
    name: Reconnect after the line drops
    description: The client carries on with its sequence numbers, and still knows its open order.
    binary_description: The client opens its streams again, and still knows its open order.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - expect: {id: B1, status: new}
      - drop_line:
      - logon:
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: reconnect-missed-fill
    name: Reconnect and recover a missed fill
    description: The line drops with a fill still on it.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - expect: {id: B1, status: new}
      - withhold: {msg_type: 8}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - drop_line:
      - logon:
      - recover:
      - order: {id: S2, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: reconnect-both-gaps
    name: Reconnect with a gap on each side
    description: A fill and an order are both lost as the line drops, so each side asks the other.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - expect: {id: B1, status: new}
      - lose_inbound: {msg_type: D}
      - order: {id: B2, side: buy, qty: 100, price: 9.97, note: It will be lost on the way.}
      - withhold: {msg_type: 8}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - drop_line:
      - logon:
      - answer_resend_request:
      - recover:
      - order: {id: S2, side: sell, qty: 200, work_out: position, price: 10.04}
      - expect: {id: S2, status: new}
