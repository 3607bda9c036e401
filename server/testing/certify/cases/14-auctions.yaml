version: 1
group: auctions
symbol: ABCD
cases:
  - id: closing-auction
    name: Trade MOC and LOC orders in the Closing Auction
    start: 15:45:00
    steps:
      - order: {id: B1, side: buy, qty: 200, type: moc}
      - order: {id: B2, side: buy, qty: 100, type: loc, price: 9.90}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.02, type: loc}
      - at: 16:00:00
      - expect: {id: B1, status: filled, last_px: 10.02}
      - expect: {id: B2, status: cancelled}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.04, sessions: late}
      - expect: {id: S9, status: new}

  - id: opening-auction
    name: Trade MOO and LOO orders in the Core Open Auction
    start: 09:25:00
    steps:
      - order: {id: B1, side: buy, qty: 200, type: moo}
      - order: {id: B2, side: buy, qty: 300, type: loo, price: 10.02}
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 10.02, type: loo}
      - at: 09:30:00
      - expect: {id: B1, status: filled, last_px: 10.02}
      - expect: {id: B2, status: cancelled, cum_qty: 100}
      - order: {id: S9, side: sell, qty: 300, work_out: position, price: 10.04}

  - id: closing-freeze
    name: Take the closing freeze's rejects
    description: From 15:50 an on-close order cannot be cancelled, and a new one must offset the imbalance.
    start: 15:45:00
    steps:
      - order: {id: B1, side: buy, qty: 500, type: moc}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00, type: loc}
      - at: 15:51:00
      - cancel: {id: B1, note: It will be rejected.}
      - expect: {id: B1, status: cancel_rejected, reason: 141}
      - order: {id: B2, side: buy, qty: 100, type: moc, note: It will be rejected.}
      - expect: {id: B2, status: rejected, reason: 117}
      - order: {id: S2, side: sell, qty: 100, type: moc}
      - expect: {id: S2, status: new}
      - order: {id: B3, side: buy, qty: 600, work_out: open, price: 9.90}

  - id: opening-freeze
    name: Take a fill that beats a cancel in the opening freeze
    description: An on-open order is rejected. A cancel is pending until the auction has run, so a fill can come first.
    start: 09:25:00
    steps:
      - order: {id: B1, side: buy, qty: 300, price: 10.02, sessions: core}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.02, type: loo}
      - at: 09:29:57
      - order: {id: B2, side: buy, qty: 100, type: moo, note: It will be rejected.}
      - expect: {id: B2, status: rejected, reason: 141}
      - cancel: {id: B1, note: It will wait for the auction.}
      - expect: {id: B1, status: pending_cancel}
      - at: 09:30:00
      - expect: {id: B1, status: partially_filled, last_qty: 100}
      - expect: {id: B1, status: cancelled}
      - order: {id: S9, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: expiry
    name: Take an order's expiry at the close
    start: 15:59:00
    steps:
      - order: {id: B1, side: buy, qty: 200, price: 9.98, sessions: core}
      - expect: {id: B1, status: new}
      - at: 16:00:00
      - expect: {id: B1, status: expired}
      - order: {id: B2, side: buy, qty: 200, work_out: unfilled, price: 9.98, sessions: late}
      - expect: {id: B2, status: new}
