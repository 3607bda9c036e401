name: A reopening in the early session refers to that session's last sale, and leaves MOO orders
description: Rule 7.35E(a)(8)
symbol: ABCD
start: "08:00:00"
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - away_trade: {venue: ARCX, price: 12.00, size: 100}
  - halt: ABCD
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.20}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 11.90}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, type: moo}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 11.00, type: imbalance_offset}
  - expect: {auction: {auction: halt, reference: 12.00, price: 12.00, paired: 100, imbalance: 0}}
  - resume: ABCD
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 12.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 12.00}
  - expect: {id: S2, status: cancelled}
  - expect: {auction: {auction: core_open, reference: 10.00, market_imbalance: 100}}
