name: Under the other reading of Rule 6.64(b)(E), a wide series opens without an auction
profile: arca-options
symbol: ABCD-C10
start: "09:00:00"
config: {auctions: {arca: {too_wide: open}}}
strict: true
steps:
  - order: {by: BROKER2, id: S, side: sell, qty: 10, price: 1.20}
  - order: {by: BROKER1, id: B, side: buy, qty: 10, price: 1.30}
  - away: {venue: OPRA, bid: 1.00, ask: 1.50}
  - at: "09:30:00"
  - away: {symbol: ABCD, venue: ARCX, bid: 9.99, ask: 10.01}
  - away_trade: {symbol: ABCD, venue: ARCX, price: 10.00, size: 100}
  # An auction would take the higher limit. Entering in turn, they trade at the earlier order's.
  - expect: {id: B, status: filled, last_px: 1.20}
  - expect: {id: S, status: filled, last_px: 1.20}
  - expect: {feed: xdp, type: cross, nothing: true}
