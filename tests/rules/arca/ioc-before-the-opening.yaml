name: An IOC takes no part in the opening, even after 09:30
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.10}
  - order: {by: BROKER1, id: I1, side: buy, qty: 10, price: 1.10, tif: ioc}
  - expect: {id: I1, status: rejected}
  - at: "09:31:00"
  - order: {by: BROKER1, id: I2, side: buy, qty: 10, price: 1.10, tif: ioc}
  - expect: {id: I2, status: rejected, text: cannot wait}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.10, tif: ioc}
  - expect: {id: B, status: filled, last_qty: 10, last_px: 1.10}
  - expect: {id: S, status: filled, last_qty: 10, last_px: 1.10}
