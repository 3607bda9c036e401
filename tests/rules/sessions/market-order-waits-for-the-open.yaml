name: A Market order entered early trades at the open
description: Rule 7.34E
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - expect: {id: B1, status: filled, nothing: true}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
