name: A start on Good Friday stays closed until Monday
description: Rule 7.34E
symbol: ABCD
date: 2018-03-30
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00}
  - expect: {id: B1, status: rejected, reason: 83}
  - at: 2018-03-31 10:00:00
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {id: B2, status: rejected, reason: 83}
  - at: 2018-04-02 09:30:00
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00}
  - expect: {book: {bids: [100@10.00]}}
  - expect: {state: {lower_band: 8.00, upper_band: 12.00}}
