name: Market data in, work in the book and the SIP are not delayed, and the venue's own feed is
description: IEX Rule 11.510(b) and (c)
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.07, type: non_routable}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {feed: cqs, type: quote, venue: IEXG, bid: 10.07, after: 0us}
  - expect: {feed: xdp, order: B1, price: 10.07, after: 350us}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07, type: non_routable}
  - expect: {feed: cts, type: trade, price: 10.07, after: 350us}
  - expect: {id: S1, status: filled, after: 700us}
  - expect: {id: B1, status: filled, after: 700us}
