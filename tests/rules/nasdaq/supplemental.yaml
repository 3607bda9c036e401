name: Supplemental orders trade last, at the NBB, with a routable order no larger than their total
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, bid_size: 5000, ask: 10.10}
  - order: {by: BROKER1, id: ODD, side: buy, qty: 50, price: 10.00, type: supplemental}
  - expect: {id: ODD, status: rejected, reason: 14}
  - order: {by: BROKER1, id: SUP1, side: buy, qty: 200, price: 10.02, type: supplemental}
  - order: {by: BROKER1, id: SUP2, side: buy, qty: 250, price: 10.00, type: supplemental}
  - order: {by: BROKER1, id: LOW, side: buy, qty: 900, price: 9.99, type: supplemental}
  - order: {by: BROKER2, id: IOC, side: sell, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: IOC, status: cancelled, cum_qty: 0}
  - order: {by: BROKER2, id: BIG, side: sell, qty: 500, price: 10.00}
  - expect: {id: BIG, status: filled, last_qty: 500, routed_to: ARCX}
  - order: {by: BROKER1, id: H, side: buy, qty: 100, price: 10.00, type: non_displayed}
  - order: {by: BROKER2, id: S, side: sell, qty: 500, price: 10.00}
  - expect: {id: H, status: filled}
  - expect: {id: SUP1, status: filled, last_qty: 200, last_px: 10.00}
  - expect: {id: SUP2, status: partially_filled, last_qty: 200, last_px: 10.00}
  - expect: {id: S, status: partially_filled, last_qty: 100}
  - expect: {id: S, status: partially_filled, last_qty: 200}
  - expect: {id: S, status: filled, last_qty: 200, routed_to: null}
