name: Post-Only, Midpoint Peg Post-Only and Market Maker Peg orders join the cross; Supplemental orders do not
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.02}
  - order: {by: BROKER1, id: PO, side: buy, qty: 100, price: 10.00, type: post_only}
  - order: {by: BROKER1, id: MID, side: buy, qty: 100, price: 10.05, type: midpoint_post_only}
  - order: {by: BROKER1, id: SUP, side: buy, qty: 100, price: 10.00, type: supplemental}
  - order: {by: BROKER4, id: PEG, side: buy, qty: 100, price: 10.00, type: market_maker_peg}
  - order: {by: BROKER2, id: S, side: sell, qty: 500, type: moc}
  - expect: {auction: {price: 7.20, lower_collar: 9.00}}
  - at: "16:00:00"
  - expect: {id: MID, status: filled, last_px: 10.00}
  - expect: {id: PO, status: filled, last_px: 10.00}
  - expect: {id: S, status: partially_filled, cum_qty: 100}
  - expect: {id: S, status: partially_filled, cum_qty: 200}
  - expect: {id: S, status: cancelled}
  - expect: {id: SUP, status: expired, cum_qty: 0}
