name: A ClientID keeps two MPIDs apart, and does not keep one MPID from itself
description: FIX gateway specification, section 5.1
profile: nyse-american-2026
symbol: ABCD
config:
  sessions:
    - {comp_id: ONE, dialect: pillar, password: secret, mpid: AAAA, client_id: FUND}
    - {comp_id: TWO, mpid: BBBB, client_id: FUND}
    - {comp_id: THREE, mpid: AAAA}
strict: true
steps:
  - order: {by: ONE, id: B1, side: buy, qty: 100, price: 10.00, self_trade: cancel_newest}
  - expect: {id: B1, status: new, tags: {109: FUND}}
  - order: {by: TWO, id: S1, side: sell, qty: 100, price: 10.00, self_trade: cancel_newest}
  - expect: {id: S1, status: cancelled, reason: 133}
  - order: {by: THREE, id: S2, side: sell, qty: 100, price: 10.00, self_trade: cancel_newest}
  - expect: {id: S2, status: filled}
  - expect: {id: B1, status: filled}
