name: On a half day core ends at 13:00 and the late session at 17:00
description: Rule 7.34E
symbol: ABCD
date: 2017-11-24
start: "12:34:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.00, sessions: core}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.00}
  - expect: {state: {upper_band: 11.00}}
  - at: 12:35:00
  - expect: {state: {upper_band: 12.00}}
  - at: 12:59:59
  - expect: {id: B1, status: expired, nothing: true}
  - at: 13:00:00
  - expect: {id: B1, status: expired}
  - at: 16:59:59
  - expect: {id: B2, status: expired, nothing: true}
  - at: 17:00:00
  - expect: {id: B2, status: expired}
