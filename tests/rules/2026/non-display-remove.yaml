name: An order marked Non-Display Remove takes the ALO that locks it, and an unmarked one does not
description: Rule 7.31E(d)(2), (d)(3) and (e)(1)
profile: nyse-american-2026
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 9.95, ask: 10.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01, type: non_displayed}
  - order: {by: PILLAR1, id: B2, side: buy, qty: 100, price: 10.01, type: non_displayed, non_display_remove: true}
  - order: {by: PILLAR2, id: S1, side: sell, qty: 100, price: 10.01, type: alo}
  - expect: {id: B2, status: filled, last_px: 10.01, tags: {9730: RND}}
  - expect: {id: S1, status: filled, tags: {9730: A}}
  - cancel: B1
  - expect: {id: B1, status: cancelled, cum_qty: 0}
  - order: {by: PILLAR1, id: B3, side: buy, qty: 100, price: 10.02, type: mpl, non_display_remove: true}
  - order: {by: PILLAR2, id: S2, side: sell, qty: 100, price: 9.98, type: mpl_alo}
  - expect: {id: B3, status: filled, last_px: 10.00, tags: {9730: RML}}
  - expect: {id: S2, status: filled, tags: {9730: AML}}
  - order: {by: PILLAR1, id: B4, side: buy, qty: 100, price: 10.06, type: non_routable, non_display_remove: true}
  - order: {by: PILLAR2, id: S3, side: sell, qty: 100, price: 10.05, type: alo}
  - expect: {id: B4, status: filled, last_px: 10.05, tags: {9730: R}}
  - expect: {id: S3, status: filled, tags: {9730: A}}
  - order: {by: BROKER1, id: B5, side: buy, qty: 100, price: 10.00, non_display_remove: true}
  - expect: {id: B5, status: rejected, reason: 75}
