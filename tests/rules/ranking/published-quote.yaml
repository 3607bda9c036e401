name: The quote is the first price at which displayed size adds up to a round lot
description: Rule 7.36E
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 60, price: 10.03}
  - expect: {feed: cqs, type: quote, nothing: true}
  - order: {by: BROKER1, id: B2, side: buy, qty: 30, price: 10.02}
  - order: {by: BROKER1, id: B3, side: buy, qty: 170, price: 10.01}
  # 260 shares, rounded down to round lots.
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.01, bid_size: 200, nbb: 10.01}
  - expect: {feed: xdp, type: add, order: B1, qty: 60, price: 10.03}
  - expect: {feed: xdp, type: add, order: B2, qty: 30, price: 10.02}
  - expect: {feed: xdp, type: add, order: B3, qty: 170, price: 10.01}
  - expect: {state: {pbb: 10.01}}
