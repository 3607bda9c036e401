name: While it locks a hidden sell, a Midpoint Peg Post-Only buy meets only sells priced below that
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER2, id: H, side: sell, qty: 100, price: 10.05, type: non_displayed}
  - order: {by: BROKER1, id: MID, side: buy, qty: 300, price: 10.10, type: midpoint_post_only}
  - order: {by: BROKER2, id: SAME, side: sell, qty: 100, price: 10.05, tif: ioc}
  - expect: {id: SAME, status: cancelled, cum_qty: 0}
  - order: {by: BROKER2, id: PEG, side: sell, qty: 100, price: 10.00, type: mpl}
  - expect: {queue: {bids: [{id: MID, qty: 300}], asks: [H, PEG]}}
  - order: {by: BROKER2, id: BELOW, side: sell, qty: 100, price: 10.04}
  - expect: {id: BELOW, status: filled, last_px: 10.05}
  - expect: {id: MID, status: partially_filled, leaves_qty: 200}
  - cancel: PEG
  - expect: {id: PEG, status: cancelled}
  - cancel: H
  - expect: {id: H, status: cancelled}
  - order: {by: BROKER2, id: FREE, side: sell, qty: 100, price: 10.05}
  - expect: {id: FREE, status: filled, last_px: 10.05}
  - expect: {id: MID, status: partially_filled, leaves_qty: 100}
