version: 1
group: cancel-on-disconnect
symbol: ABCD
cases:
  - id: cancel-on-disconnect
    name: Learn of the orders that a lost line cancelled
    steps:
      - configure_session: {cancel_on_disconnect: all}
      - order: {id: B1, side: buy, qty: 200, price: 9.98}
      - order: {id: B2, side: buy, qty: 300, price: 9.97}
      - expect: {id: B2, status: new}
      - drop_line:
      - logon:
      - recover:
      - expect: {id: B1, status: cancelled}
      - expect: {id: B2, status: cancelled}
      - order: {id: B9, side: buy, qty: 500, work_out: unfilled, price: 9.98}

  - id: cancel-on-disconnect-day
    name: Keep an on-close order through a lost line
    description: This setting spares auction-only orders.
    steps:
      - configure_session: {cancel_on_disconnect: day}
      - order: {id: B1, side: buy, qty: 200, price: 9.98}
      - order: {id: B2, side: buy, qty: 300, type: moc}
      - expect: {id: B2, status: new}
      - drop_line:
      - logon:
      - recover:
      - expect: {id: B1, status: cancelled}
      - order: {id: B3, side: buy, qty: 300, work_out: open, price: 9.97}

  - id: cancel-on-disconnect-logon
    name: Ask for cancel on disconnect in the Logon
    dialects: [pillar]
    steps:
      - logout:
      - logon: {cancel_on_disconnect: day}
      - order: {id: B1, side: buy, qty: 200, price: 9.98}
      - expect: {id: B1, status: new}
      - drop_line:
      - logon:
      - recover:
      - expect: {id: B1, status: cancelled}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}
