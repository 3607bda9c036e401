name: A news halt during a limit state does not turn into a pause
description: Rule 7.11E
symbol: ABCD
strict: true
steps:
  - away: {venue: ARCX, bid: 11.00, ask: 11.05}
  - wait: 5s
  - halt: ABCD
  - at: 10:10:00
  - expect: {state: {halt: news_pending}}
