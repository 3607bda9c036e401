name: A listed halt rejects IOC, Cross, Tracking and pegged orders
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - halt: ABCD
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, tif: ioc}
  - order: {by: BROKER1, id: B2, side: cross, qty: 100, price: 10.05}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.05, type: tracking}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100}
  - expect: {id: B1, status: rejected, reason: 79}
  - expect: {id: B2, status: rejected, reason: 79}
  - expect: {id: B3, status: rejected, reason: 79}
  - expect: {id: B4, status: rejected, reason: 79}
  - expect: {id: B5, status: new}
