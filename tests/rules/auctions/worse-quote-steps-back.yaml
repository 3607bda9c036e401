name: When the best bid ends with its session, a worse one that would cross the away offer steps back
description: Rule 7.35E(h)(3)(A)(i). ABCD has a Core Open Auction, and AWAY only changes session
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05, sessions: early}
  - order: {by: BROKER1, id: B2, side: buy, qty: 100, price: 10.04, type: non_routable}
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 20.05, sessions: early, symbol: AWAY}
  - order: {by: BROKER1, id: B4, side: buy, qty: 100, price: 20.04, type: non_routable, symbol: AWAY}
  - wait: 1ms
  - away: {venue: ARCX, bid: 10.00, ask: 10.03}
  - away: {symbol: AWAY, venue: ARCX, bid: 20.00, ask: 20.03}
  - at: 09:30:00
  - expect: {id: B1, status: expired}
  - expect: {id: B3, status: expired}
  - expect: {queue: {bids: [{id: B2, working: 10.03, display: 10.02}]}}
  - expect: {symbol: AWAY, queue: {bids: [{id: B4, working: 20.03, display: 20.02}]}}
  - expect: {feed: cqs, type: quote, symbol: ABCD, venue: XASE, bid: 10.04, nothing: true}
