name: The imbalance is counted at the reference price, and the auction still runs at the match price
description: Imbalances Feed 2.2n
profile: nyse-american-2026
symbol: ABCD
start: "14:59:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.10, type: loc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.00, type: loc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 300, price: 10.05, type: loc}
  - at: 15:00:00
  - expect: {feed: xdp, type: imbalance, price: 10.05, paired: 200, imbalance: 300, side: buy}
  - at: 16:00:00
  - expect: {id: S1, status: filled, last_px: 10.05}
  - expect: {id: S2, status: filled, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_px: 10.05}
  - expect: {id: B1, status: filled, cum_qty: 500, last_px: 10.05}
