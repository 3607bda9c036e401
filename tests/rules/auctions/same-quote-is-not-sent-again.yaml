name: A quote that the open and the close leave as it was is not published again
description: Rule 7.35E(h)(3)(A)(i)
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {feed: cqs, type: quote, symbol: ABCD, venue: XASE, bid: 10.00}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 9.99, sessions: core}
  - at: 16:00:01
  - expect: {id: B2, status: expired}
  - expect: {feed: cqs, type: quote, symbol: ABCD, venue: XASE, nothing: true}
