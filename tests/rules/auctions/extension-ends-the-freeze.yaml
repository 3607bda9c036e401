name: An extension ends the five-second freeze before it
description: SR-NYSEAMER-2017-30
symbol: ABCD
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - halt: {reason: luld_pause}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 9.90}
  - at: 10:04:56
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, type: moo}
  - expect: {id: S1, status: rejected, reason: 141}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.10}
  - cancel: B2
  - expect: {id: B2, status: pending_cancel}
  - expect: {auction: {paired: 0, frozen: true}}
  - at: 10:05:00
  - expect: {id: B2, status: cancelled}
  - expect: {auction: {extensions: 1, paired: 100, frozen: false}}
  - at: 10:10:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.10}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 10.10}
