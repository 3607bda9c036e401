name: With extensions, a reopening in the last ten minutes gives way to the Closing Auction
description: SR-NYSEAMER-2017-30
symbol: ABCD
start: "15:41:00"
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - halt: {reason: luld_pause}
  - halt: WXYZ
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moo}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 50.00, symbol: WXYZ}
  - at: 15:47:00
  - expect: {auction: {auction: closing}}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 50.00, symbol: WXYZ}
  - at: 15:55:00
  - resume: WXYZ
  - expect: {symbol: WXYZ, state: {halt: news_pending}}
  - at: 16:00:00
  - expect: {id: B2, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: expired}
  - expect: {id: B3, status: filled, last_qty: 100, last_px: 50.00}
  - expect: {id: S2, status: filled, last_qty: 100, last_px: 50.00}
