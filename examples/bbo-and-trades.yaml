name: The BBO and Trades feeds follow an order
description: >
  A bid sets the quote on BBO. A sale against it is one message on Trades, which is lost and
  sent again.
profile: nyse-american-2026
symbol: ABCD
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.01}
  - expect: {feed: bbo, type: quote, symbol: ABCD, bid: 10.01, bid_size: 300}
  - drop_packets: {feed: trades}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.01}
  - expect: {feed: bbo, type: quote, symbol: ABCD, bid: 10.01, bid_size: 200}
  - resend_packets: {feed: trades, first: 1, last: 1000}
  - expect: {feed: trades_retransmission, type: trade, qty: 100, price: 10.01}
