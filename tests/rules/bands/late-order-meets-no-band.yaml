name: An order for the late session never meets the bands
description: Rule 7.11E
symbol: ABCD
start: "15:59:55"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 12.20, sessions: late, cancel_instead: at_bands}
  - at: 16:00:00
  - expect: {book: {bids: [100@12.20]}}
