name: Market data in, work in the book and quotes to the SIP are not delayed
description: Rule 7.29E(b)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - expect: {feed: cqs, type: quote, venue: ARCX, nbb: 10.00, nbo: 10.05, after: 0us}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.07, type: non_routable}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.07, after: 0us}
  - expect: {feed: xdp, order: B1, price: 10.07, after: 350us}
  - away_trade: {venue: XNAS, price: 10.08}
  - expect: {feed: cts, type: trade, venue: XNAS, after: 0us}
