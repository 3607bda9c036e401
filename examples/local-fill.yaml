name: A local fill takes 700 microseconds
symbol: ABCD                # the default for every step
start: "10:00:00"
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - wait: 1ms
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - expect: {to: BROKER2, id: S1, status: filled, last_px: 10.05, after: 700us}
