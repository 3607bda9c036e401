name: A fall of 10% starts the test for that day and the next
description: Rule 7.16E
symbol: ABCD
date: 2017-07-28
strict: true
steps:
  - away_trade: {venue: ARCX, price: 9.01}
  - expect: {state: {short_sale_test: off}}
  - away_trade: {venue: ARCX, price: 9.00}
  - expect: {feed: cts, type: status, symbol: ABCD, short_sale: activated, after: 0us}
  - expect: {feed: cqs, type: quote, symbol: ABCD, short_sale: activated, after: 0us}
  - expect: {feed: xdp, type: status, symbol: ABCD, short_sale: activated, after: 350us}
  - at: 2017-07-31 19:00:00
  - expect: {feed: xdp, type: status, symbol: ABCD, short_sale: continued}
  - expect: {state: {short_sale_test: continued}}
  - at: 2017-08-01 07:00:00
  - expect: {feed: xdp, type: status, symbol: ABCD, short_sale: deactivated}
  - expect: {state: {short_sale_test: off}}
