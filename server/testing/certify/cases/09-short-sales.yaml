version: 1
group: short-sales
symbol: ABCD
cases:
  - id: short-sale
    name: Sell short
    steps:
      - order: {by: contra, id: B1, side: buy, qty: 100, price: 10.00}
      - order: {id: S1, side: short, qty: 100, price: 10.00}
      - expect: {id: S1, status: filled}

  - id: short-sale-test
    name: Sell short under the price test
    description: The order works a tick above the national best bid (Rule 7.16E).
    steps:
      - short_sale_test:
      - order: {by: contra, id: B1, side: buy, qty: 100, price: 10.00}
      - order: {id: S1, side: short, qty: 100, price: 9.99}
      - expect: {id: S1, status: new}
      - order: {by: contra, id: B2, side: buy, qty: 100, price: 10.01}
      - expect: {id: S1, status: filled, last_px: 10.01}

  - id: short-exempt
    name: Sell short exempt
    steps:
      - short_sale_test:
      - order: {by: contra, id: B1, side: buy, qty: 100, price: 10.00}
      - order: {id: S1, side: short_exempt, qty: 100, price: 10.00}
      - expect: {id: S1, status: filled, last_px: 10.00}

  - id: mark-as-short
    name: Change a sale to a short sale
    steps:
      - order: {id: S1, side: sell, qty: 100, price: 10.03}
      - replace: {id: S1, side: short}
      - expect: {id: S1, status: replaced}
      - cancel: S1
      - expect: {id: S1, status: cancelled}

  - id: locate-broker
    name: Sell short with a locate broker
    editions: [2026]
    steps:
      - order: {id: S1, side: short, qty: 100, price: 10.03, tags: {114: N, 5700: LEND}}
      - order: {by: contra, id: B1, side: buy, qty: 100, price: 10.03}
      - expect: {id: S1, status: filled}
