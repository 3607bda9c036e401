name: With no delay, the same peg is picked off
description: >
  Rule 7.29E(b). The steps of stale-peg-protected.yaml on an exchange with no delay. The fast
  trader wins the race, and the peg pays 10.00 for a stock that is about to be offered at 9.99.
symbol: ABCD
delay_us: 0
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.02}
  - order: {by: BROKER1, id: PEG, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - expect: {queue: {bids: [{id: PEG, working: 10.00}]}}
  - order: {by: BROKER2, id: FAST, side: sell, qty: 100, price: 10.00, tif: ioc}
  - wait: 200us
  - away: {venue: ARCX, bid: 9.97, ask: 9.99}
  - expect: {id: FAST, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: PEG, status: filled, last_qty: 100, last_px: 10.00}
