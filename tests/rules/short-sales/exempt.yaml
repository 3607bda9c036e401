name: A short exempt sale is free of the test
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: short_exempt, qty: 200, price: 10.00}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00, routed_to: ARCX}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {feed: cts, type: trade, venue: XASE, short_sale: in_effect}
