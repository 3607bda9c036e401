name: In group 3 an IOC takes only displayed shares at an away quote's price
description: Rule 7.46E
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.00, display: 100}
  - order: {by: BROKER2, id: S1, side: sell, qty: 300, price: 10.00, tif: ioc}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: cancelled}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
