name: None of the four order types can be flagged for the close
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 9.90, ask: 10.10}
  - order: {by: BROKER4, id: PO, side: buy, qty: 100, price: 9.95, type: post_only, tags: {9355: C, 59: 5}}
  - expect: {id: PO, status: rejected, reason: 22}
  - order: {by: BROKER4, id: MID, side: buy, qty: 100, price: 9.95, type: midpoint_post_only, tags: {9355: C, 59: 5}}
  - expect: {id: MID, status: rejected, reason: 22}
  - order: {by: BROKER4, id: SUP, side: buy, qty: 100, price: 9.95, type: supplemental, tags: {59: 7}}
  - expect: {id: SUP, status: rejected, reason: 22}
  - order: {by: BROKER4, id: SUP5, side: buy, qty: 100, price: 9.95, type: supplemental, tags: {59: 5}}
  - expect: {id: SUP5, status: rejected, reason: 22}
  - order: {by: BROKER4, id: PEG, side: buy, qty: 100, price: 9.95, type: market_maker_peg, tags: {9355: C, 59: 5}}
  - expect: {id: PEG, status: rejected, reason: 22}
  - order: {by: BROKER1, id: MOC, side: buy, qty: 100, tags: {9355: C, 59: 5}}
  - expect: {id: MOC, status: rejected, reason: 22}
