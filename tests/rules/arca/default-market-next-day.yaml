name: The default market opens its series again the next day
profile: arca-options
symbol: ABCD-C10
start: "10:00:00"
strict: true
config: {empty: false}
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 1}
  - expect: {id: B, status: filled, last_qty: 1, last_px: 1.01}
  - at: "2017-07-25 09:30:00"
  - order: {by: BROKER1, id: S, side: sell, qty: 1}
  - expect: {id: S, status: filled, last_qty: 1, last_px: 1.00}
