name: A news halt is still in force on the day after level 3
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - halt: ABCD
  - circuit_breaker: {level: 3}
  - at: 2017-07-25 10:00:00
  - expect: {state: {halt: news_pending}}
  - expect: {symbol: WXYZ, state: {halt: null}}
