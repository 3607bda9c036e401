name: What a venue does not fill goes to the next at once
description: IEX Rule 11.510
profile: iex
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.05, ask_size: 200}
  - away: {venue: XNAS, bid: 10.00, ask: 10.06}
  - away_venue: {venue: ARCX, answer: part_fill, fill_percent: 50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 10.06}
  - expect: {id: B1, status: partially_filled, routed_to: ARCX, leaves_qty: 100, after: 700us}
  - expect: {id: B1, status: filled, routed_to: XNAS, avg_px: 10.055, after: 700us}
  - expect: {book: {bids: [], asks: []}}
