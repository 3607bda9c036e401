name: In the default market a class reopens when its underlying resumes
profile: arca-options
symbol: ABCD-C10
start: "10:00:00"
strict: true
config: {empty: false}
steps:
  - wait: 1ms
  - halt: ABCD
  - order: {by: BROKER1, id: B, side: buy, qty: 1}
  - away: {symbol: ABCD, venue: ARCX, bid: 10.01, ask: 10.02}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: B, status: filled, last_qty: 1, last_px: 1.01}
