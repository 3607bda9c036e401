name: Odd lots rank by display price when the offer crosses them, against 100 shares
description: >
  Rule 7.38E(b)(1). The example in footnote 9 of SR-NYSEMKT-2017-44. The away offer drops below
  three displayed odd lots. They now trade at that offer, but keep the rank of the prices that
  they show.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.07, ask: 10.10}
  - order: {by: BROKER1, id: T1, side: buy, qty: 25, price: 10.08}
  - order: {by: BROKER1, id: T2, side: buy, qty: 25, price: 10.09}
  - order: {by: BROKER1, id: T3, side: buy, qty: 25, price: 10.08}
  - order: {by: BROKER1, id: T4, side: buy, qty: 100, price: 10.07}
  - wait: 1ms
  - away: {venue: XNAS, ask: 10.07}
  # All four work at 10.07. T2 leads because it shows the best price.
  - expect:
      queue:
        bids:
          - {id: T2, working: 10.07, display: 10.09, category: 2}
          - {id: T1, working: 10.07, display: 10.08, category: 2}
          - {id: T3, working: 10.07, display: 10.08, category: 2}
          - {id: T4, working: 10.07, display: 10.07, category: 2}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T2, qty: 25, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T1, qty: 25, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T3, qty: 25, price: 10.07}
  - expect: {feed: xdp, type: execution, order: T4, qty: 25, price: 10.07}
  - expect: {id: T2, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {id: T1, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {id: T3, status: filled, last_qty: 25, last_px: 10.07}
  - expect: {id: T4, status: partially_filled, last_qty: 25, last_px: 10.07, leaves_qty: 75}
  - expect: {id: S1, status: partially_filled, last_qty: 25, last_px: 10.07}
  - expect: {id: S1, status: partially_filled, last_qty: 25, last_px: 10.07}
  - expect: {id: S1, status: partially_filled, last_qty: 25, last_px: 10.07}
  - expect: {id: S1, status: filled, last_qty: 25, last_px: 10.07}
