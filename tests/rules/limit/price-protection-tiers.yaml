name: The contra quote chooses the percentage, in every session
description: Rule 7.31E(a)(2)(B)
symbol: WXYZ
start: "17:00:00"
strict: true
steps:
  - away: {venue: ARCX, ask: 50.00, ask_size: 1000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 52.50}
  - expect: {id: B1, status: rejected, reason: 81}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 52.49}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 50.00}
  # 50.01 x 1.03 = 51.5103
  - away: {venue: ARCX, ask: 50.01}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 51.52}
  - expect: {id: B3, status: rejected, reason: 81}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 51.51}
  - expect: {id: B4, status: filled, last_qty: 100, last_px: 50.01}
