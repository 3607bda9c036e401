version: 1
group: routing
symbol: ABCD
cases:
  - id: routed-fill
    name: Take a fill from an Away Market
    steps:
      - order: {id: B0, side: buy, qty: 100, price: 9.97}
      - order: {id: B1, side: buy, qty: 200, price: 10.05}
      - expect: {id: B1, status: filled, last_px: 10.05}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.08}

  - id: routed-and-local
    name: Take fills here and away
    steps:
      - order: {id: B0, side: buy, qty: 100, price: 9.97}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.03}
      - order: {id: B1, side: buy, qty: 400, price: 10.05}
      - expect: {id: B1, status: partially_filled, last_px: 10.03}
      - expect: {id: B1, status: filled, last_qty: 300, last_px: 10.05}
      - order: {id: S9, side: sell, qty: 400, work_out: position, price: 10.08}

  - id: routed-shares-return
    name: Cancel shares that came back from an Away Market
    steps:
      - away_venue: {venue: ARCX, answer: part_fill, fill_percent: 50}
      - order: {id: B1, side: buy, qty: 400, price: 10.05}
      - expect: {id: B1, status: partially_filled, last_qty: 200}
      - cancel: B1
      - expect: {id: B1, status: cancelled, cum_qty: 200}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}

  - id: routable-ioc
    name: Routable IOC order
    steps:
      - away: {venue: ARCX, bid: 9.95, ask: 10.05, ask_size: 100}
      - order: {id: B1, side: buy, qty: 300, price: 10.05, tif: routable_ioc}
      - expect: {id: B1, status: cancelled, cum_qty: 100}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}

  - id: proactive
    name: Proactive if Locked order
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.00, proactive: true}
      - expect: {id: B1, status: new}
      - away: {venue: XNAS, bid: 9.95, ask: 10.00}
      - expect: {id: B1, status: filled, last_px: 10.00}

  - id: primary-only
    name: Primary Only order
    description: It goes straight to the listing market.
    symbol: AWAY
    steps:
      - away: {venue: XNYS, bid: 19.98, ask: 20.02}
      - order: {id: B1, side: buy, qty: 100, price: 20.02, directed: primary_only}
      - expect: {id: B1, status: filled, last_px: 20.02}

  - id: primary-after-355
    name: "Primary After 3:55 order"
    symbol: AWAY
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 19.97, directed: after_355}
      - expect: {id: B1, status: new}
      - cancel: B1
      - expect: {id: B1, status: cancelled}
