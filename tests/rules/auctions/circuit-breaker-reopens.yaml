name: A level 1 halt ends in a reopening auction, and after level 3 there is no Closing Auction
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - circuit_breaker: {level: 1}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 9.60}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moc}
  - at: 10:15:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 9.60}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 9.60}
  - expect: {feed: xdp, type: cross, auction: reopening, price: 9.60}
  - circuit_breaker: {level: 3}
  - at: 16:00:00
  - expect: {id: B2, status: expired}
  - expect: {id: S2, status: expired}
