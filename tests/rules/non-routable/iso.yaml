name: An IOC ISO trades through an away quote, and prints as a sweep
description: Rule 7.31E(e)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.07, type: iso, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.07}
  - expect: {id: B1, status: cancelled, reason: 106}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.07}
  - expect: {feed: cts, type: trade, venue: XASE, price: 10.07, conditions: [sweep]}
  - expect: {feed: xdp, type: execution, order: S1, conditions: [sweep]}
