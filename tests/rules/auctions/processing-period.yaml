name: In the Auction Processing Period new orders wait, and so do requests for earlier ones
description: Rule 7.35E(g)
symbol: ABCD
start: "09:29:00"
config: {auctions: {processing_us: 2000000}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - at: 09:30:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - cancel: B1
  - expect: {id: B1, status: pending_cancel}
  - cancel: B1
  - expect: {id: B1, status: cancel_rejected, reason: 109}
  - replace: {id: B2, price: 9.98}
  - expect: {id: B2, status: pending_replace}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 9.98}
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 9.98}
  - cancel: S3
  - expect: {id: S3, status: cancelled, after: 700us}
  - order: {by: BROKER2, id: S4, side: sell, qty: 100, price: 9.98, tif: ioc}
  - expect: {id: S4, status: cancelled, reason: 153}
  # A symbol with no auction here is not held up.
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 20.00, symbol: AWAY}
  - order: {by: BROKER2, id: S5, side: sell, qty: 100, price: 20.00, symbol: AWAY}
  - expect: {id: B3, status: filled, last_qty: 100, last_px: 20.00, after: 700us}
  - expect: {id: S5, status: filled, last_qty: 100, last_px: 20.00}
  - expect: {to: BROKER1, nothing: true, within: 1900ms}
  - at: 09:30:02
  - expect: {id: B1, status: cancelled, cum_qty: 100}
  - expect: {id: B2, status: replaced}
  # The replace lost B2 its place, so it arrives after S2.
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 9.98}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 9.98}
