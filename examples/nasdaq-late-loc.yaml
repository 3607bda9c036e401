name: Late LOC orders bring Nasdaq's closing cross from 10.20 down to 10.10
description: >
  The ABCD example of SR-NASDAQ-2017-061. At 15:50 there is a buy imbalance of 10,000 shares, the
  First Reference Price is 10.00 and the book would clear at 10.20. Two late LOC sells offset it.
profile: nasdaq
symbol: ABCD
start: "15:45:00"
steps:
  - order: {by: BROKER3, id: bid, side: buy, qty: 100, price: 9.99}
  - order: {by: BROKER3, id: offer, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER3, id: deep, side: sell, qty: 20000, price: 10.20}
  # There is a reference price only if some on-close shares pair off.
  - order: {by: BROKER1, id: buy, side: buy, qty: 11000, type: moc}
  - order: {by: BROKER2, id: sell, side: sell, qty: 1000, type: moc}
  - at: "15:50:00"
  - expect: {auction: {reference: 10.00, price: 10.20, paired: 1000, imbalance: 10000, side: buy}}
  - expect: {feed: itch, type: imbalance, symbol: ABCD, reference: 10.00, price: 10.20, imbalance: 10000, side: buy}
  - wait: 1s
  - order: {by: BROKER2, id: late1, side: sell, qty: 5000, price: 10.05, type: loc}
  - order: {by: BROKER2, id: late2, side: sell, qty: 5000, price: 10.10, type: loc}
  - expect: {auction: {price: 10.10}}
  # The indicator goes out every 5 seconds.
  - expect: {feed: itch, type: imbalance, symbol: ABCD, price: 10.10, after: 4s, within: 5s}
  - at: "16:00:00"
  - expect: {id: buy, status: filled, avg_px: 10.10}
  - expect: {feed: itch, type: cross, symbol: ABCD, price: 10.10, qty: 11000}
  - expect: {feed: cts, type: trade, price: 10.10, qty: 11000}
