name: Market orders alone match at the reference price, but at the close at the NBBO's midpoint
description: Rule 7.35E(a)(8)
symbol: ABCD
start: "09:28:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - expect: {auction: {price: null, paired: 0, imbalance: 100, market_imbalance: 100, side: buy}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, type: moc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moc}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {auction: {auction: closing, price: 10.00, paired: 100, market_imbalance: 200}}
  - away: {venue: ARCX, bid: 10.10, ask: 10.15}
  - at: 16:00:00
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.13}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 10.13}
  - expect: {id: B2, status: cancelled}
