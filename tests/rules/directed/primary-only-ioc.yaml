name: A Primary Only IOC is cancelled when the listing market sends shares back
description: Rule 7.31E(f)
symbol: AWAY
strict: true
steps:
  - away: {venue: XNYS, bid: 20.00, ask: 20.05}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 20.05, directed: primary_only, tif: ioc}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 20.05}
  - expect: {id: B1, status: cancelled, after: 1400us}
