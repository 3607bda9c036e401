name: No peg routes or is displayed, though its limit is through the away offer
description: Rule 7.31E(h)
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: M, side: buy, qty: 100, price: 10.20, type: market_peg}
  - order: {by: BROKER1, id: P, side: buy, qty: 100, price: 10.20, type: primary_peg}
  - order: {by: BROKER1, id: D, side: buy, qty: 100, price: 10.20, type: discretionary_peg}
  - expect: {feed: xdp, type: add, nothing: true, within: 5ms}
  - expect: {feed: cqs, type: quote, venue: XASE, nothing: true}
  - expect:
      queue:
        bids:
          - {id: M, qty: 100, working: 10.10, display: null}
          - {id: P, qty: 100, working: 10.00, display: null}
          - {id: D, qty: 100, working: 10.00, display: null}
