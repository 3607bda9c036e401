name: Under trade-at, another market's displayed offer comes before our reserve
description: >
  Rule 7.46E. In the Tick Size Pilot's third group, undisplayed shares may not match an away
  quote's price until that quote has been routed to in full.
symbol: TICKC
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, ask_size: 200}
  - order: {by: BROKER2, id: S1, side: sell, qty: 1000, price: 10.10, display: 100}
  - wait: 1ms
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.10}
  # 100 displayed here, 200 routed, and only the last 100 from the reserve.
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.10, after: 700us}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.10, after: 700us}
  - expect: {id: B1, status: filled, last_qty: 200, last_px: 10.10, routed_to: ARCX, after: 1400us}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10}
  - expect: {id: S1, status: partially_filled, last_qty: 100, last_px: 10.10, leaves_qty: 800}
