version: 1
group: prices
symbol: ABCD
cases:
  - id: fill-price
    name: Take a fill at a better price
    description: The fill's price is LastPx (31), and not the order's limit.
    binary_description: The fill's price is LastPx, and not the order's limit.
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 9.98}
      - order: {id: B1, side: buy, qty: 200, price: 10.03}
      - expect: {id: B1, status: filled, last_px: 9.98}
      - order: {id: B2, side: buy, qty: 100, price: 9.98, work_out: last_fill}

  - id: average-price
    name: Average an order's fills by their sizes
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 9.98}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.02}
      - order: {id: B1, side: buy, qty: 400, price: 10.04}
      - expect: {id: B1, status: filled, last_px: 10.02}
      - order: {id: B2, side: buy, qty: 100, price: 9.99, work_out: average}

  - id: average-price-after-bust
    name: Take a busted fill out of the average price
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 9.96}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - order: {by: contra, id: S3, side: sell, qty: 300, price: 10.04}
      - order: {id: B1, side: buy, qty: 700, price: 10.04}
      - expect: {id: B1, status: filled, last_px: 10.04}
      - bust: B1
      - expect: {id: B1, status: busted, last_qty: 300}
      - order: {id: B2, side: buy, qty: 100, price: 9.97, work_out: average}

  - id: sub-dollar-fill-price
    name: Read a fill's price to four decimals
    symbol: PENNY
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 1000, price: 0.4997}
      - order: {id: B1, side: buy, qty: 1000, price: 0.5003}
      - expect: {id: B1, status: filled, last_px: 0.4997}
      - order: {id: B2, side: buy, qty: 1000, price: 0.4997, work_out: last_fill}
