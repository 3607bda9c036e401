name: In the default market a first order fills
profile: arca-options
symbol: ABCD-C10
start: "10:00:00"
strict: true
config: {empty: false}
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 1}
  - expect: {id: B, status: filled, last_qty: 1, last_px: 1.01}
  - order: {by: BROKER1, id: S, side: sell, qty: 1, price: 4.50, symbol: ABCD-C5}
  - expect: {id: S, status: filled, last_qty: 1, last_px: 4.90}
