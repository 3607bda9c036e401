name: With no shares at home, a cancel is answered as soon as they come back
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away_venue: {venue: ARCX, answer: reject, late_us: 2000}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.06}
  - cancel: B1
  - expect: {id: B1, status: pending_cancel, after: 700us}
  - expect: {id: B1, status: cancelled, cum_qty: 0, after: 2700us}
  - expect: {book: {bids: [], asks: []}}
