name: A sell odd lot that shows behind an away bid works at the PBO once the market crosses
description: Rule 7.38E(b)(1), with Rule 7.31E(e)(1)
symbol: ABCD
steps:
  - away: {venue: ARCX, bid: 10.06, ask: 10.12}
  - order: {by: BROKER1, side: sell, id: S, qty: 50, price: 10.00, type: non_routable}
  - expect: {queue: {asks: [{id: S, working: 10.06, display: 10.07}]}}
  - away: {venue: XNAS, bid: 9.90, ask: 10.03}
  - expect: {queue: {asks: [{id: S, working: 10.03, display: 10.07}]}}
