version: 1
group: drop-copy
symbol: ABCD
cases:
  - id: drop-copy-fills
    name: Add up the drop copy's fills
    description: It copies your own session and another desk of your firm. A fill that comes on both sessions counts once.
    steps:
      - drop_copy: logon
      - order: {id: B1, side: buy, qty: 200, price: 10.00}
      - order: {by: desk, id: D1, side: buy, qty: 900, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 700, price: 10.00}
      - order: {id: S9, side: sell, qty: 700, work_out: copied_position, price: 10.04}

  - id: drop-copy-gap
    name: Recover a copy that was lost
    steps:
      - drop_copy: logon
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - order: {by: desk, id: D1, side: buy, qty: 900, price: 10.00}
      - drop_copy: {withhold: {msg_type: 8}}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 200, price: 10.00}
      - drop_copy: recover
      - order: {id: S9, side: sell, qty: 500, work_out: copied_position, price: 10.04}

  - id: drop-copy-reconnect
    name: Reconnect the drop copy and recover a missed fill
    steps:
      - drop_copy: logon
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - order: {by: desk, id: D1, side: buy, qty: 900, price: 10.00}
      - drop_copy: {withhold: {msg_type: 8}}
      - order: {by: contra, id: S1, side: sell, qty: 400, price: 10.00}
      - drop_copy: drop_line
      - drop_copy: logon
      - drop_copy: recover
      - order: {id: S9, side: sell, qty: 400, work_out: copied_position, price: 10.04}
