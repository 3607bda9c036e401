version: 1
group: throttle
symbol: ABCD
cases:
  - id: throttle
    name: Stay within the throttle
    description: The client sends more orders than one window allows, paces them, and keeps up with the reports.
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.00}
      - burst: {id: B1, count: 600, side: buy, qty: 100, price: 10.00, tif: ioc}
      - order: {id: S9, side: sell, qty: 300, work_out: position, price: 10.04}
