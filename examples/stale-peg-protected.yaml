name: The delay lets a peg re-price before it is picked off
description: >
  Rule 7.29E(b). This is why the venue exists. A fast trader sees the market fall and races to
  sell to a peg at its old price. The order spends 350 µs in the delay and the quote spends none.
  Compare stale-peg-picked-off.yaml.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.02}
  - order: {by: BROKER1, id: PEG, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - expect: {queue: {bids: [{id: PEG, working: 10.00}]}}
  # The trader is 200 µs quicker than the exchange's own market data.
  - order: {by: BROKER2, id: FAST, side: sell, qty: 100, price: 10.00, tif: ioc}
  - wait: 200us
  - away: {venue: ARCX, bid: 9.97, ask: 9.99}
  # The peg moved at once, with 150 µs to spare.
  - expect: {id: FAST, status: cancelled, cum_qty: 0}
  - expect: {queue: {bids: [{id: PEG, working: 9.97}]}}
