name: A busted trade no longer counts as the last sale or in the average price
description: Rule 7.10E
symbol: ABCD
fix: 4.4
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.50}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.50, avg_px: 10.25}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.50}
  - bust: {trade_id: 2}
  - expect: {id: B1, status: busted, avg_px: 10.00, tags: {150: H}}
  - expect: {id: S2, status: busted}
  - expect: {feed: cts, type: trade_cancel, last: 10.00, high: 10.00, volume: 100}
  - expect: {state: {last_sale: 10.00}}
