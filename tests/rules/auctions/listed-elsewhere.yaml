name: Auction-only orders in a symbol with no auctions here go to its listing market
description: Rule 7.34E
symbol: AWAY
start: "09:29:57"
strict: true
steps:
  - away: {venue: XNYS, bid: 19.95, ask: 20.05, bid_size: 500, ask_size: 500}
  - expect: {auction: {auction: null}}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 19.00, type: loo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moc}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moc}
  - at: 09:30:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.05, routed_to: XNYS}
  - expect: {id: B2, status: cancelled, reason: 143}
  - at: 15:55:00
  - cancel: S2
  - expect: {id: S2, status: pending_cancel}
  - expect: {id: S2, status: cancelled}
  - at: 16:00:00
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 19.95, routed_to: XNYS}
