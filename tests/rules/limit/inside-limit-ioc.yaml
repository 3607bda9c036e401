name: An Inside Limit order may be Routable IOC but not plain IOC
description: Rule 7.31E(a)(3)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00, type: inside_limit, tif: ioc}
  - expect: {id: S1, status: rejected, reason: 22}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.00, type: inside_limit, tif: routable_ioc}
  - expect: {id: S2, status: partially_filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {id: S2, status: cancelled, reason: 106}
