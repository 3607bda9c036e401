name: A Discretionary Peg stops reaching while the bid crumbles
description: >
  Rule 7.31E(h)(3). The peg rests at the bid, and pays up as far as the midpoint when it must.
  When venues leave the bid in quick succession, the exchange expects a fall and withholds that
  discretion for 10 ms.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.04}
  - away: {venue: XNAS, bid: 10.00, ask: 10.04}
  - away: {venue: BATS, bid: 10.00, ask: 10.04}
  - away: {venue: EDGX, bid: 10.00, ask: 10.04}
  - order: {by: BROKER1, id: PEG, side: buy, qty: 200, price: 10.04, type: discretionary_peg}
  - wait: 5ms
  # In a steady market it reaches just far enough.
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01, tif: ioc}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.01}
  - expect: {id: PEG, status: partially_filled, last_qty: 100, last_px: 10.01}
  # Three of the four bids go. The PBB is still 10.00, but it is now unstable.
  - away: {venue: XNAS, bid: 9.99, ask: 10.04}
  - away: {venue: BATS, bid: 9.99, ask: 10.04}
  - away: {venue: EDGX, bid: 9.99, ask: 10.04}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.01, tif: ioc}
  - expect: {id: S2, status: cancelled, cum_qty: 0}
