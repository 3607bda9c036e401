name: Imbalances go out on XDP, delayed, at most once a second, and without reserves until the freeze
description: Rule 7.35E(a)(4)
symbol: ABCD
start: "07:59:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00, type: loo}
  - expect: {feed: xdp, type: imbalance, nothing: true, within: 59s}
  - at: 08:00:00
  - expect: {feed: xdp, type: imbalance, auction: core_open, price: 10.00, paired: 100, imbalance: 200, side: sell}
  - at: 08:30:00
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.00, type: loo}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 10.00, type: loo}
  - expect: {feed: xdp, type: imbalance, paired: 100, imbalance: 400, after: 1000350us}
  - expect: {feed: xdp, type: imbalance, nothing: true, within: 10s}
  - at: 09:29:55
  - expect: {feed: xdp, type: imbalance, paired: 500, imbalance: 0, frozen: true}
