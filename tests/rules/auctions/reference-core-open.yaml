name: The Core Open's reference is the Auction NBBO's midpoint, or else the previous close
description: Rule 7.35E(a)(8)
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  - expect: {auction: {auction: core_open, reference: 10.00}}
  - away: {venue: ARCX, bid: 10.20, ask: 10.25}
  - expect: {auction: {reference: 10.225, lower_collar: 9.20, upper_collar: 11.24}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.40, type: loo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.10, type: loo}
  - expect: {auction: {price: 10.23, paired: 100}}
  # Locked, then crossed.
  - away: {venue: XNYS, bid: 10.25, ask: 10.30}
  - expect: {auction: {reference: 10.25, price: 10.25}}
  - away: {venue: XNYS, bid: 10.26, ask: 10.30}
  - expect: {auction: {reference: 10.00, price: 10.10}}
  # A spread of exactly 10% of the midpoint, then a wider one.
  - away: {venue: XNYS}
  - away: {venue: ARCX, bid: 11.40, ask: 12.60}
  - expect: {auction: {reference: 12.00}}
  - away: {venue: ARCX, bid: 11.39, ask: 12.60}
  - expect: {auction: {reference: 10.00}}
