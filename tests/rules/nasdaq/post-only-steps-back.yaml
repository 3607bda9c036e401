name: A Post-Only order steps back from a displayed price, and stays there
description: Rule 4702(b)
profile: nasdaq
symbol: ABCD
start: "10:00:00"
strict: true
steps:
  - order: {by: BROKER2, id: S, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER1, id: PO, side: buy, qty: 100, price: 10.00, type: post_only}
  - expect: {book: {bids: [100@9.99], asks: [100@10.00]}}
  - order: {by: BROKER1, id: RIGID, side: buy, qty: 100, price: 10.00, type: post_only, cancel_instead: always}
  - expect: {id: RIGID, status: cancelled, reason: 103}
  - cancel: S
  - expect: {id: S, status: cancelled}
  - bands: {lower: 9.50, upper: 10.50}
  - expect: {book: {bids: [100@9.99], asks: []}}
