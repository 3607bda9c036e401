name: An IOC is accepted only once the early session has opened
description: Rule 7.34E
symbol: ABCD
start: "06:45:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: B1, status: rejected}
  - at: 07:00:00
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, tif: ioc}
  - expect: {id: B2, status: cancelled, reason: 106}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 10.00}
  - expect: {id: X1, status: filled, last_qty: 100, last_px: 10.00}
