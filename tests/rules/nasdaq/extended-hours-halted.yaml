name: An Extended Hours order outlives a close that a halt prevents
description: Rule 4703(l)
profile: nasdaq
symbol: ABCD
start: "15:49:00"
strict: true
steps:
  - order: {by: BROKER1, id: EXT, side: buy, qty: 500, price: 10.00, type: closing_extended}
  - order: {by: BROKER1, id: GONE, side: buy, qty: 500, price: 10.00, type: closing_extended}
  - order: {by: BROKER2, id: S, side: sell, qty: 200, type: moc}
  - halt: ABCD
  - at: "16:01:00"
  - expect: {id: S, status: expired}
  - cancel: GONE
  - expect: {id: GONE, status: cancelled}
  - resume: ABCD
  - expect: {book: {bids: [500@10.00]}}
