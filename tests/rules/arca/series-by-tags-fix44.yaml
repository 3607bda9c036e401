name: FIX 4.4 names a series by its option tags
profile: arca-options
symbol: AUG
start: "09:00:00"
strict: true
fix: 4.4
symbols:
  - {symbol: ABCD, previous_close: 10.00, listing_market: ARCX}
  - {symbol: AUG, previous_close: 1.00, option: {underlying: ABCD, kind: call, strike: 10, expiry: 2017-08-18}}
  - {symbol: SEP, previous_close: 1.00, option: {underlying: ABCD, kind: call, strike: 10, expiry: 2017-09-15}}
steps:
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.05, symbol: ABCD, tags: {167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
  - expect: {id: B, status: new, tags: {55: ABCD, 167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
  - replace: {id: B, price: 1.10}
  - expect: {id: B, status: replaced, tags: {167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
  - status: {id: B}
  - expect: {id: B, status: new, tags: {167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
  - cancel: {id: B, tags: {541: 20170915}}
  - expect: {id: B, status: cancel_rejected, text: the order is in AUG}
  - order: {by: BROKER1, id: VAGUE, side: buy, qty: 1, price: 1.05, symbol: ABCD, tags: {201: 1, 202: 10}}
  - expect: {id: VAGUE, status: rejected, text: several series fit}
  - order: {by: BROKER1, id: PUT, side: buy, qty: 1, price: 1.05, tags: {201: 0}}
  - expect: {id: PUT, status: rejected, reason: 20}
  - order: {by: BROKER2, id: S, side: sell, qty: 4, price: 1.10}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  - wait: 1ms
  - expect: {id: B, status: partially_filled, last_qty: 4, tags: {167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
  - expect: {id: S, status: filled, last_qty: 4, last_px: 1.10}
  - cancel: B
  - expect: {id: B, status: cancelled, tags: {167: OPT, 461: OCXXXX, 541: 20170818, 202: 10}}
