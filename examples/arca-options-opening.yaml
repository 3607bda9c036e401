name: An option series waits for its underlying and a narrow NBBO, then opens at one price
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
steps:
  - order: {by: BROKER4, id: quote, side: sell, qty: 10, price: 1.10, type: q}
  - order: {by: BROKER2, id: sell, side: sell, qty: 10, price: 1.10}
  - order: {by: BROKER1, id: buy, side: buy, qty: 15, price: 1.15}
  - away: {venue: OPRA, bid: 1.00, ask: 1.40}
  - at: "09:30:00"
  # The trigger: the primary market quotes ABCD, and trades within that quote.
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  # The NBBO is 0.40 wide, and an auction needs 0.25.
  - wait: 1s
  - expect: {to: BROKER1, id: buy, status: new}
  - expect: {to: BROKER1, nothing: true}
  # 15 contracts trade at any price from 1.10 to 1.15. The limit orders at those two prices are
  # for 10 and 15 contracts, so 1.15 wins, though the midpoint is 1.10.
  - expect: {auction: {price: 1.15, paired: 15, imbalance: 5, side: sell}}
  - away: {venue: OPRA, bid: 1.00, ask: 1.20}
  # The order fills ahead of the market maker's earlier quote.
  - expect: {id: sell, status: filled, last_qty: 10, last_px: 1.15}
  - expect: {id: quote, status: partially_filled, last_qty: 5, last_px: 1.15}
  - expect: {id: buy, status: filled, avg_px: 1.15}
  - expect: {book: {bids: [], asks: [5@1.10]}}
