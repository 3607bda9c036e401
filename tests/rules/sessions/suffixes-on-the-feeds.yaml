name: A scenario finds a symbol on each feed, whichever way that feed spells it
description: CQS specification, Appendix I
symbols: [{symbol: BAC.PRA, previous_close: 25.00}]
steps:
  - order: {by: BROKER1, id: B1, symbol: BAC.PRA, side: buy, qty: 100, price: 25.00}
  - expect: {feed: cqs, type: quote, symbol: BAC.PRA, bid: 25.00}
  - expect: {feed: xdp, type: add, symbol: BAC.PRA, price: 25.00}
