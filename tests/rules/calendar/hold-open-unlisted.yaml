name: With hold_open an unlisted symbol counts as open at its primary
description: Rule 7.34E
symbol: AWAY
config: {hold_open: true}
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.05}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 20.05}
