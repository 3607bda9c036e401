name: A pause does not lift a news halt
description: Rule 7.18E
symbol: ABCD
strict: true
steps:
  - halt: {reason: luld_pause}
  - wait: 1m
  - halt: ABCD
  - at: 10:10:00
  - expect: {state: {halt: news_pending}}
