version: 1
group: halts
symbol: ABCD
cases:
  - id: halt-and-reopen
    name: Enter an order in a halt, and trade in the reopening
    steps:
      - halt:
      - order: {id: B1, side: buy, qty: 300, price: 10.02}
      - expect: {id: B1, status: new}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.02}
      - resume:
      - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.02}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.04}

  - id: cancel-in-halt
    name: Cancel in a halt
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - halt:
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: halt-elsewhere
    name: Take a reject in a halted symbol that is listed elsewhere
    symbol: AWAY
    steps:
      - halt:
      - order: {id: B1, side: buy, qty: 200, price: 19.98, note: It will be rejected.}
      - expect: {id: B1, status: rejected, reason: 79}
      - resume:
      - order: {id: B2, side: buy, qty: 200, work_out: unfilled, price: 19.98}
      - expect: {id: B2, status: new}

  - id: price-band
    name: Trade at a price band
    description: A bid above the upper LULD band works at the band.
    steps:
      - away: {venue: ARCX, bid: 9.95, ask: 10.30}
      - bands: {lower: 9.80, upper: 10.10}
      - order: {id: B1, side: buy, qty: 300, price: 10.20}
      - expect: {id: B1, status: new}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.05}
      - expect: {id: B1, status: partially_filled, last_px: 10.10}
      - order: {id: S9, side: sell, qty: 100, work_out: position, price: 10.30}

  - id: price-band-cancel
    name: Cancel instead of re-pricing at a band
    steps:
      - away: {venue: ARCX, bid: 9.95, ask: 10.30}
      - order: {id: B1, side: buy, qty: 200, price: 10.20, cancel_instead: at_bands}
      - expect: {id: B1, status: new}
      - bands: {lower: 9.80, upper: 10.10}
      - expect: {id: B1, status: cancelled, reason: 85}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}
