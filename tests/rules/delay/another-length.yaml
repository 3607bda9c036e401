name: Every delayed path follows the configured delay
description: Rule 7.29E(b)
symbol: ABCD
delay_us: 1000
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.05}
  - expect: {feed: cqs, type: quote, venue: XASE, bid: 10.05, after: 1ms}
  - expect: {feed: xdp, type: add, order: B1, after: 2ms}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, after: 4ms}
