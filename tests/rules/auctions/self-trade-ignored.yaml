name: Self-trade prevention does not act in an auction
description: Rule 7.31E(i)
symbol: ABCD
start: "15:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, self_trade: cancel_both}
  - order: {by: BROKER1, id: S1, side: sell, qty: 100, type: moc, self_trade: cancel_both}
  - at: 16:00:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
