name: An IOC adds up the contra orders against its minimum, and a minimum fill does not
description: Rule 7.31E(i)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.04}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05, tif: ioc, min_qty: 300}
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.05, tif: ioc, min_qty: 200, min_fill: true}
  - expect: {id: B2, status: cancelled, cum_qty: 0}
  - order: {by: BROKER1, id: B3, side: buy, qty: 300, price: 10.05, tif: ioc, min_qty: 200}
  - expect: {id: B3, status: partially_filled, last_qty: 100, last_px: 10.04}
  - expect: {id: B3, status: partially_filled, last_qty: 100, last_px: 10.05}
  - expect: {id: B3, status: cancelled}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.04}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.05}
