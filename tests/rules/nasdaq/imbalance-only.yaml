name: An IO order follows its own side's quote, meets only MOC and LOC orders, and adds no imbalance
description: Rule 4702(b)(13)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: ask, side: sell, qty: 100, price: 10.01}
  - order: {by: BROKER1, id: IO, side: buy, qty: 500, price: 10.50, type: imbalance_only}
  - order: {by: BROKER2, id: IOS, side: sell, qty: 500, price: 9.50, type: imbalance_only}
  - expect: {auction: {price: null, paired: 0, imbalance: 0}}
  - order: {by: BROKER2, id: S, side: sell, qty: 200, type: moc}
  - expect: {auction: {reference: 9.99, paired: 200, imbalance: 0}}
  - order: {by: BROKER3, id: up, side: buy, qty: 100, price: 10.00}
  - expect: {auction: {reference: 10.00, price: 10.00, paired: 200}}
  - at: "16:00:00"
  - expect: {id: IO, status: partially_filled, last_qty: 200, last_px: 10.00}
  - expect: {id: IO, status: cancelled}
  - expect: {id: S, status: filled}
  - expect: {id: IOS, status: cancelled, cum_qty: 0}
