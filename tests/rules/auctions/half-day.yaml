name: On a half day the imbalances, the freeze and the close come three hours early
description: Rule 7.34E
symbol: ABCD
date: 2017-11-24
start: "11:59:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, type: moc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05, type: loc}
  - expect: {feed: xdp, type: imbalance, nothing: true, within: 59s}
  - at: 12:00:00
  - expect: {feed: xdp, type: imbalance, auction: closing, paired: 100, frozen: false}
  - at: 12:50:00
  - cancel: B1
  - expect: {id: B1, status: cancel_rejected, reason: 141}
  - at: 13:00:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: cancelled}
