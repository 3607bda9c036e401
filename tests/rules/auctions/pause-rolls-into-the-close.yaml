name: A pause in the last ten minutes ends in the Closing Auction
description: Rule 7.11E
symbol: ABCD
start: "15:45:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, type: moc}
  - at: 15:51:00
  - halt: {reason: luld_pause}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.20}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, type: moo}
  - at: 15:59:59
  - expect: {auction: {auction: closing, price: 10.20, paired: 100}}
  - expect: {state: {halt: luld_pause}}
  - at: 16:00:00
  - expect: {id: B1, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S1, status: filled, last_qty: 100, last_px: 10.20}
  - expect: {id: S2, status: expired}
  - expect: {feed: xdp, type: cross, auction: closing, qty: 100}
  - expect: {state: {halt: null}}
