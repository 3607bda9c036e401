name: A short IOC, ISO or Cross needs a price above the NBB, and a short MPL any midpoint
description: Rule 7.16E
symbol: ABCD
strict: true
steps:
  - short_sale_test: {on: true}
  - away: {venue: ARCX, bid: 9.99, ask: 10.01}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S1, side: short, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: S1, status: cancelled}
  - order: {by: BROKER2, id: S2, side: short, qty: 100, price: 10.00, type: iso, tif: ioc}
  - expect: {id: S2, status: cancelled}
  - order: {by: BROKER2, id: X1, side: cross_short, qty: 100, price: 10.00}
  - expect: {id: X1, status: rejected}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.01, type: mpl}
  - order: {by: BROKER2, id: S3, side: short, qty: 100, price: 10.00, type: mpl}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 10.005}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.005}
