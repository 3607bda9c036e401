name: An IPO has no short sale trigger on its first day, and no bands before its first sale
description: Rules 7.16E and 7.11E both start from a previous close, which an IPO lacks
symbols: [{symbol: ABCD, previous_close: 10.00, ipo: true}]
symbol: ABCD
date: 2017-07-24
steps:
  - expect: {state: {lower_band: null, upper_band: null}}
  - order: {by: BROKER1, side: buy, id: A, qty: 100, price: 2.50}
  - order: {by: BROKER2, side: sell, id: B, qty: 100, price: 2.50}
  - wait: 1ms
  - resume: ABCD
  - expect: {id: A, status: filled, last_px: 2.50}
  # The opening price chooses the percentage: 20% at $3.00 and below.
  - expect: {state: {short_sale_test: off, lower_band: 2.00, upper_band: 3.00}}
  - away_trade: {venue: ARCX, price: 2.10}
  - expect: {state: {short_sale_test: off}}
  - at: 2017-07-25 10:00:00
  - away_trade: {venue: ARCX, price: 1.89}
  - expect: {state: {short_sale_test: activated}}
