name: A halted symbol has no Closing Auction, but keeps the freeze and has an Official Closing Price
description: Rules 1.1E(gg) and 7.35E(d)
symbol: ABCD
start: "15:40:00"
strict: true
steps:
  - away_trade: {venue: ARCX, price: 10.10, size: 100}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moc}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moc}
  - at: 15:55:00
  - halt: ABCD
  - cancel: B1
  - expect: {id: B1, status: cancel_rejected, reason: 141}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moc}
  - expect: {id: B2, status: rejected, reason: 117}
  - at: 16:00:00
  - expect: {id: B1, status: expired}
  - expect: {id: S1, status: expired}
  - expect: {feed: cts, type: trade, symbol: ABCD, price: 10.10, conditions: [official_close]}
