name: A trade that is corrected to an odd lot is no longer the last sale
description: FIX 4.4's ExecType G
symbol: ABCD
fix: 4.4
strict: true
steps:
  - away_trade: {venue: ARCX, price: 10.10}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: filled, last_qty: 100}
  - expect: {id: S1, status: filled, last_qty: 100}
  - correct: {trade_id: 1, qty: 40}
  - expect: {id: B1, status: corrected, last_qty: 40, last_px: 10.00, tags: {150: G}}
  - expect: {id: S1, status: corrected, cum_qty: 40}
  - expect: {feed: cts, type: trade_correction, qty: 40, last: 10.10, volume: 140}
  - expect: {state: {last_sale: 10.10}}
