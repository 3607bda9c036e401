name: Other orders that name the early session trade in it
description: Rule 7.34E(c)(1)
symbol: ABCD
start: "08:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: MID, side: buy, qty: 100, price: 10.08, type: mpl, sessions: early}
  - order: {by: BROKER1, id: HIDDEN, side: buy, qty: 100, price: 10.01, type: non_displayed, sessions: early}
  - order: {by: BROKER1, id: RESERVE, side: buy, qty: 300, price: 10.00, display: 100, sessions: early}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00, tif: ioc, sessions: early}
  - expect: {id: MID, status: filled, last_px: 10.05}
  - expect: {id: HIDDEN, status: filled, last_px: 10.01}
  - expect: {id: RESERVE, status: partially_filled, last_px: 10.00}
  - expect: {id: S1, status: partially_filled}
  - expect: {id: S1, status: partially_filled}
  - expect: {id: S1, status: filled}
