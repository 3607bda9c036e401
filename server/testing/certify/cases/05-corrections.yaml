version: 1
group: corrections
symbol: ABCD
cases:
  - id: corrected-size
    name: Take a fill's corrected size into the position
    description: A correction has 20=2 in FIX 4.2 and 150=G in 4.4. ExecRefID (19) names the fill.
    dialects: [standard]
    steps:
      - order: {id: B1, side: buy, qty: 600, price: 10.00}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 500, price: 10.00}
      - expect: {id: B1, status: filled}
      - correct: {id: B1, qty: 200}
      - expect: {id: B1, status: corrected, last_qty: 200}
      - order: {id: S3, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: corrected-price
    name: Take a fill's corrected price into the average
    dialects: [standard]
    steps:
      - order: {id: B1, side: buy, qty: 400, price: 10.02}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.02}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.02}
      - expect: {id: B1, status: filled}
      - correct: {id: B1, price: 9.98}
      - expect: {id: B1, status: corrected, last_px: 9.98, avg_px: 10.01}
      - order: {id: B2, side: buy, qty: 100, price: 10.01, work_out: average}
