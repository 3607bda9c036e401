name: In the default market an early order fills in the opening
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
config: {empty: false}
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 1, type: moo}
  - order: {by: BROKER1, id: L, side: buy, qty: 1, price: 1.01, symbol: ABCD-P10}
  - at: "09:30:00"
  - expect: {id: B, status: filled, last_qty: 1}
  - expect: {id: L, status: filled, last_qty: 1, last_px: 1.01}
  - order: {by: BROKER1, id: S, side: sell, qty: 1}
  - expect: {id: S, status: filled, last_qty: 1, last_px: 0.99}
