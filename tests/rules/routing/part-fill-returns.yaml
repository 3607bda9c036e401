name: Shares that come back are handled as arriving again
description: Rule 7.37E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 400}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06, ask_size: 400}
  - away_venue: {venue: ARCX, answer: part_fill, fill_percent: 25}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.06}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.05, routed_to: ARCX, after: 1400us}
  - expect: {id: B1, status: filled, last_qty: 300, last_px: 10.06, routed_to: XNAS, after: 2100us}
