name: An IOC goes through the router only if it is routable, and is routed once
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06, tif: ioc}
  - expect: {id: B1, status: cancelled, reason: 106, after: 700us}
  - away_venue: {venue: ARCX, answer: reject}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.06, tif: routable_ioc}
  - expect: {id: B2, status: cancelled, reason: 106, cum_qty: 0, after: 700us}
  - order: {by: BROKER1, id: B3, side: buy, qty: 200, price: 10.06, tif: routable_ioc}
  - expect: {id: B3, status: partially_filled, routed_to: XNAS, after: 700us}
  - expect: {id: B3, status: cancelled, reason: 106, cum_qty: 100, after: 1400us}
