name: In an unlisted symbol a Market order goes to the primary until its first core print
description: Rule 7.34E
symbol: AWAY
start: "09:29:00"
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.10, ask_size: 500}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 20.05}
  - at: 09:30:01
  - order: {by: BROKER1, id: B1, side: buy, qty: 100}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 20.10, routed_to: XNYS}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100}
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 20.05, after: 700us}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 20.05}
