name: After a pause the collars start from the band, and unmatched market orders extend it
description: SR-NYSEAMER-2017-30
symbol: ABCD
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 11.00}
  - at: 10:00:16
  - expect: {auction: {reference: 11.00, lower_collar: 9.00, upper_collar: 11.55}}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, type: moo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 11.20, type: loo}
  - at: 10:05:16
  - expect: {auction: {extensions: 1, lower_collar: 9.00, upper_collar: 12.10}}
  - resume: {force: true}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 11.20}
  - expect: {id: B2, status: partially_filled, last_qty: 100, last_px: 11.20}
  - expect: {id: B2, status: cancelled}
