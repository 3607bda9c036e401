name: Penny series step by 0.01 then 0.05, and standard ones by 0.05 then 0.10
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 1, price: 0.005, symbol: ABCD-C10}
  - expect: {id: B1, status: rejected, reason: 16}
  - order: {by: BROKER1, id: B2, side: buy, qty: 1, price: 2.99, symbol: ABCD-C10}
  - expect: {id: B2, status: new}
  - order: {by: BROKER1, id: B3, side: buy, qty: 1, price: 3.01, symbol: ABCD-C10}
  - expect: {id: B3, status: rejected, reason: 16}
  - order: {by: BROKER1, id: B4, side: buy, qty: 1, price: 3.05, symbol: ABCD-C10}
  - expect: {id: B4, status: new}
  - order: {by: BROKER1, id: B5, side: buy, qty: 1, price: 2.95, symbol: ABCD-C5}
  - expect: {id: B5, status: new}
  - order: {by: BROKER1, id: B6, side: buy, qty: 1, price: 2.99, symbol: ABCD-C5}
  - expect: {id: B6, status: rejected, reason: 16}
  - order: {by: BROKER1, id: B7, side: buy, qty: 1, price: 3.05, symbol: ABCD-C5}
  - expect: {id: B7, status: rejected, reason: 16}
  - order: {by: BROKER1, id: B8, side: buy, qty: 1, price: 3.10, symbol: ABCD-C5}
  - expect: {id: B8, status: new}
