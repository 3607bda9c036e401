name: The next day starts empty, from the last round-lot sale of core hours
description: Rule 1.1E(gg)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.50}
  - away_trade: {venue: ARCX, price: 10.40}
  - away_trade: {venue: ARCX, price: 10.30, size: 50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - at: 17:00:00
  - away_trade: {venue: ARCX, price: 10.20}
  - at: 2017-07-25 10:00:00
  - expect: {id: B1, status: expired}
  - expect: {feed: xdp, type: mapping, symbol: ABCD, previous_close: 10.40}
  - expect: {feed: cts, type: reference, symbol: ABCD, previous_close: 10.40}
  - expect: {state: {previous_close: 10.40, last_sale: null, pbb: null, pbo: null}}
  - expect: {state: {lower_band: 9.36, upper_band: 11.44}}
  - expect: {symbol: WXYZ, state: {previous_close: 50.00}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.10}
  - expect: {feed: xdp, type: add, symbol: ABCD, price: 10.10}
