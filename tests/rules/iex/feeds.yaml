name: A routable order reaches the SIP in 700 µs and XDP in 1,050, under its first OrderID
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.05}
  # This overtakes it, and is still numbered after it.
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.20, type: non_routable}
  - expect: {id: B1, status: new, order_id: 1, after: 700us}
  - expect: {id: B1, status: partially_filled, leaves_qty: 200, tags: {30: IEXG}, after: 700us}
  - expect: {feed: cqs, type: quote, venue: IEXG, bid: 10.05, after: 700us}
  - expect: {feed: xdp, type: add, order: B1, order_id: 1, qty: 200, after: 1050us}
