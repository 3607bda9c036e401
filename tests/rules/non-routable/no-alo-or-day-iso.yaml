name: ALO, Day ISO, MPL-ALO and non-display remove are rejected while the delay runs
description: Rule 7.31E(e)
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, type: alo}
  - expect: {id: B1, status: rejected, text: delay}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00, type: iso}
  - expect: {id: B2, status: rejected, text: delay}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.00, type: mpl, tags: {9416: A}}
  - expect: {id: B3, status: rejected}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 10.00, type: non_displayed, tags: {20002: 2}}
  - expect: {id: B4, status: rejected}
