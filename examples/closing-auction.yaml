name: A Closing Auction, from the first imbalance to the official price
description: Rule 7.35E(d). The worked example in docs/reference/nyse-auctions.md
symbol: ABCD
start: "15:45:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, type: moc}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, price: 10.02}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00, type: loc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 400, price: 10.05}
  - expect: {auction: {reference: 10.00, price: 10.05, paired: 500, imbalance: 200, side: sell}}
  - at: 15:50:00
  # In the freeze, an on-close order may only reduce the imbalance.
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, type: moc}
  - expect: {id: S3, status: rejected, reason: 117}
  - order: {by: BROKER1, id: B3, side: buy, qty: 300, type: moc}
  - expect: {id: B3, status: rejected, reason: 116}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, type: moc}
  - at: 16:00:00
  - expect: {feed: cts, type: trade, price: 10.05, qty: 600, conditions: [closing]}
  - expect: {feed: cts, type: trade, price: 10.05, conditions: [official_close]}
  - expect: {id: S1, status: filled, last_qty: 300, last_px: 10.05}
  - expect: {id: B1, status: partially_filled, last_qty: 300, last_px: 10.05}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.05}
  - expect: {id: B4, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {id: S2, status: partially_filled, last_qty: 200, last_px: 10.05}
  - expect: {id: S2, status: partially_filled, last_qty: 100, last_px: 10.05}
  # Limit orders for the late session stay.
  - expect: {book: {bids: [200@10.02], asks: [100@10.05]}}
