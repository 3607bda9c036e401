name: In an auction a restricted short sale ranks at the Permitted Price
description: Rule 7.16E
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - short_sale_test: {on: true}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, type: moc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: loc}
  - order: {by: BROKER2, id: S3, side: short_exempt, qty: 100, price: 9.90, type: loc}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00, type: loc}
  - expect: {auction: {price: 10.00, paired: 200, imbalance: 100, side: buy}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.01, type: loc}
  - at: 16:00:00
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.01}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.01}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: B1, status: cancelled}
