name: A Limit IOC neither routes nor trades through, and never shows
description: Rule 7.31E(b)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.06}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.06, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B1, status: cancelled, reason: 106, cum_qty: 100, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.05}
  - expect: {feed: xdp, type: add, side: buy, nothing: true}
