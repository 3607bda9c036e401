name: A cancel waits for shares that are at another market
description: >
  Rule 7.37E. The shares here stop trading at once, but routed shares cannot be called back. The
  order can still fill after the exchange has acknowledged the cancel as pending.
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 200}
  - away_venue: {venue: ARCX, answer: part_fill, fill_percent: 50, late_us: 2000}
  # 200 shares go to Arca, and 300 rest here.
  - order: {by: BROKER1, id: B1, side: buy, qty: 500, price: 10.05}
  - wait: 1ms
  - cancel: B1
  - expect: {id: B1, status: pending_cancel, after: 700us}
  # 1,400 µs for the route and 2,000 at Arca, less the 1,000 before the cancel was sent.
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 2400us}
  - expect: {id: B1, status: cancelled, cum_qty: 100, leaves_qty: 0, after: 2400us}
