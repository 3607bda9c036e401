version: 1
group: failover
symbol: ABCD
cases:
  - id: failover
    name: Fail over to the backup site
    description: The primary dies with a fill unsent. At the backup the client keeps its sequence numbers, recovers the fill and cancels the rest.
    binary_description: The primary dies with a fill unsent. At the backup the client reads GT from where it left off, and cancels the rest.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00}
      - expect: {id: B1, status: new}
      - withhold: {msg_type: 8}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00}
      - fail_over:
      - logon:
      - recover:
      - expect: {id: B1, status: partially_filled, last_qty: 200}
      - cancel: B1
      - expect: {id: B1, status: cancelled, cum_qty: 200}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.04}
      - expect: {id: S9, status: new}
