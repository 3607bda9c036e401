name: A symbol halted for news stays halted when the market restarts
description: Rule 7.12E
symbol: ABCD
strict: true
steps:
  - halt: ABCD
  - circuit_breaker: {level: 1}
  - at: 10:16:00
  - expect: {state: {halt: news_pending}}
