name: Pegs, and core-only IOCs and Crosses, are rejected before the open. A setting adds the Primary Peg
description: Rule 7.34E
symbol: ABCD
start: "09:00:00"
config: {rules: {primary_peg_before_core: false}}
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, type: market_peg}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.05, type: primary_peg}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.05, type: discretionary_peg}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.05, tif: ioc, sessions: core}
  - order: {by: BROKER1, id: X1, side: cross, qty: 100, price: 10.05, sessions: core}
  - expect: {id: B1, status: rejected}
  - expect: {id: B2, status: rejected}
  - expect: {id: B3, status: rejected}
  - expect: {id: B4, status: rejected}
  - expect: {id: X1, status: rejected}
