name: The first extension runs in full, and a later one ends once the price is permissible
description: SR-NYSEAMER-2017-30
symbol: ABCD
config: {auctions: {nyse: {extensions: true}}}
strict: true
steps:
  - halt: ABCD
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.00, type: loo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 11.80, type: loo}
  - expect: {auction: {lower_collar: 9.50, upper_collar: 10.50, price: 10.50, paired: 0}}
  - at: 10:01:00
  - resume: ABCD
  - expect: {auction: {extensions: 1, lower_collar: 9.50, upper_collar: 11.00}}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.90, type: loo}
  - at: 10:05:00
  - expect: {state: {halt: news_pending}}
  - cancel: S2
  - expect: {id: S2, status: cancelled}
  - at: 10:06:00
  - expect: {auction: {extensions: 2, upper_collar: 11.50}}
  - at: 10:07:00
  - order: {by: BROKER2, id: S3, side: sell, qty: 100, price: 11.50, type: loo}
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 11.50, after: 700us}
  - expect: {id: S3, status: filled, last_qty: 100, last_px: 11.50}
  - expect: {id: S1, status: cancelled}
