version: 1
group: order-types
symbol: ABCD
cases:
  - id: market
    name: Market order
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.01}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.02}
      - order: {id: B1, side: buy, qty: 200, type: market}
      - expect: {id: B1, status: filled, last_px: 10.02}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.04}

  - id: ioc
    name: Limit IOC order
    description: What does not trade at once is cancelled.
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.01}
      - order: {id: B1, side: buy, qty: 300, price: 10.01, tif: ioc}
      - expect: {id: B1, status: cancelled, cum_qty: 100}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}

  - id: inside-limit
    name: Inside Limit order
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.01}
      - order: {id: B1, side: buy, qty: 100, price: 10.02, type: inside_limit}
      - expect: {id: B1, status: filled, last_px: 10.01}

  - id: reserve
    name: Reserve order
    description: Each refill gives the order a new OrderID (37).
    binary_description: Each refill gives the order a new OrderID.
    steps:
      - order: {id: B1, side: buy, qty: 500, price: 10.00, display: 100}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: partially_filled, cum_qty: 200}
      - cancel: B1
      - expect: {id: B1, status: cancelled}
      - order: {id: B9, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: non-displayed
    name: Non-Displayed order
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.00, type: non_displayed}
      - expect: {book: {bids: []}}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: filled, last_px: 10.00}

  - id: mpl
    name: Mid-Point Liquidity order
    description: It fills at the midpoint, which may be half a cent.
    steps:
      - away: {venue: ARCX, bid: 9.99, ask: 10.02}
      - order: {id: B1, side: buy, qty: 100, price: 10.02, type: mpl}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: filled, last_px: 10.005}
      - order: {id: S9, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: mpl-ioc
    name: MPL-IOC order
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 9.98, type: mpl}
      - order: {id: B1, side: buy, qty: 200, price: 10.02, type: mpl, tif: ioc}
      - expect: {id: B1, status: partially_filled, last_px: 10.00}
      - expect: {id: B1, status: cancelled}

  - id: tracking
    name: Tracking order
    description: It fills an order that was about to route.
    steps:
      - order: {id: B1, side: buy, qty: 200, price: 9.95, type: tracking}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 9.95}
      - expect: {id: B1, status: filled, last_px: 9.95}

  - id: non-routable
    name: Non-Routable order
    description: Priced through the away offer, it works at that offer and shows a tick below.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.06, type: non_routable}
      - expect: {id: B1, status: new}
      - expect: {book: {bids: [100@10.04]}}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.04}
      - expect: {id: B1, status: filled, last_px: 10.05}

  - id: iso
    name: Intermarket sweep order
    description: It trades here, through a better away offer.
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.07}
      - order: {id: B1, side: buy, qty: 100, price: 10.07, type: iso, tif: ioc}
      - expect: {id: B1, status: filled, last_px: 10.07}

  - id: market-peg
    name: Market Pegged order
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.10, type: market_peg, offset: 0.03}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: filled}

  - id: primary-peg
    name: Primary Pegged order
    description: It follows the bid with no report.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.02, type: primary_peg}
      - away: {venue: ARCX, bid: 9.98, ask: 10.05}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 9.98}
      - expect: {id: B1, status: filled, last_px: 9.98}

  - id: discretionary-peg
    name: Discretionary Pegged order
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.02, type: discretionary_peg}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 9.98, tif: ioc}
      - expect: {id: B1, status: filled, last_px: 9.98}

  - id: cross
    name: Cross order
    description: One order holds both sides.
    editions: [2017]
    steps:
      - order: {id: X1, side: cross, qty: 500, price: 10.00}
      - expect: {id: X1, status: filled, last_qty: 500}

  - id: q-order
    name: Q order
    description: A market maker's quote. The client is registered for the run.
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 9.99, type: q}
      - expect: {id: B1, status: new}
      - cancel: B1
      - expect: {id: B1, status: cancelled}

  - id: minimum-size
    name: Minimum trade size
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.01}
      - order: {id: B1, side: buy, qty: 300, price: 10.01, tif: ioc, min_qty: 200}
      - expect: {id: B1, status: cancelled, cum_qty: 0}
      - order: {id: B9, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: self-trade-prevention
    name: Self-trade prevention
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.00, self_trade: cancel_newest}
      - order: {id: S1, side: sell, qty: 300, price: 10.00, self_trade: cancel_newest}
      - expect: {id: S1, status: cancelled, reason: 133}
      - order: {id: B9, side: buy, qty: 300, work_out: unfilled, price: 9.98}

  - id: alo-rejected
    name: ALO order, which the delay rules out
    editions: [2017]
    steps:
      - order: {id: B1, side: buy, qty: 200, price: 9.99, type: alo, note: It will be rejected.}
      - expect: {id: B1, status: rejected}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}

  - id: alo
    name: ALO order
    description: It takes the offer below its limit, and rests a tick behind the offer at its limit.
    editions: [2026]
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.01}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.02}
      - order: {id: B1, side: buy, qty: 300, price: 10.02, type: alo}
      - expect: {id: B1, status: partially_filled, last_px: 10.01}
      - expect: {book: {bids: [200@10.01]}}
      - order: {id: S9, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: day-iso
    name: Day ISO
    description: It is displayed at its limit, which locks the away offer.
    editions: [2026]
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.05, type: iso, tif: day}
      - expect: {book: {bids: [100@10.05]}}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.05}
      - expect: {id: B1, status: filled, last_px: 10.05}

  - id: day-iso-alo
    name: Day ISO ALO
    description: It locks the away offer, but rests a tick behind an offer that is displayed here.
    editions: [2026]
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.06}
      - order: {id: B1, side: buy, qty: 100, price: 10.06, type: day_iso_alo}
      - expect: {book: {bids: [100@10.05]}}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.05}
      - expect: {id: B1, status: filled, last_px: 10.05}

  - id: non-displayed-alo
    name: Non-Displayed ALO order
    editions: [2026]
    steps:
      - order: {id: B1, side: buy, qty: 100, price: 10.00, type: non_displayed_alo}
      - expect: {book: {bids: []}}
      - order: {by: contra, id: S1, side: sell, qty: 100, price: 10.00}
      - expect: {id: B1, status: filled, last_px: 10.00}

  - id: mpl-alo
    name: MPL-ALO order
    description: It leaves a resting order at the midpoint alone, and fills when a new one arrives.
    editions: [2026]
    steps:
      - order: {by: contra, id: S1, side: sell, qty: 300, price: 9.98, type: mpl}
      - order: {id: B1, side: buy, qty: 200, price: 10.02, type: mpl_alo}
      - expect: {id: B1, status: new}
      - order: {by: contra, id: S2, side: sell, qty: 100, price: 10.00, tif: ioc}
      - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
      - order: {id: S9, side: sell, qty: 100, work_out: position, price: 10.04}

  - id: non-display-remove
    name: Non-Display Remove
    description: The resting order takes an ALO order that locks it.
    editions: [2026]
    steps:
      - order: {id: B1, side: buy, qty: 300, price: 10.00, type: non_displayed, non_display_remove: true}
      - order: {by: contra, id: S1, side: sell, qty: 200, price: 10.00, type: alo}
      - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.00}
      - order: {id: S9, side: sell, qty: 200, work_out: position, price: 10.04}

  - id: cancel-instead
    name: Cancel instead of re-pricing
    description: The order could be displayed only behind the away offer, so it is cancelled.
    editions: [2026]
    steps:
      - order: {id: B1, side: buy, qty: 200, price: 10.05, type: non_routable, cancel_instead: always}
      - expect: {id: B1, status: cancelled, cum_qty: 0}
      - order: {id: B9, side: buy, qty: 200, work_out: unfilled, price: 9.98}
