name: A packet that both lines lose comes again
description: >
  Line A loses the first order, which line B still carries. Both lose the second, and it comes
  again on the retransmission channel.
symbol: ABCD
steps:
  - drop_packets: {feed: xdp, line: a}
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.01}
  - expect: {feed: xdp_b, type: add, order: B1, after: 700us}
  - drop_packets: {feed: xdp, line: both}
  - order: {by: BROKER1, id: B2, side: buy, qty: 200, price: 10.02}
  - wait: 1ms
  - resend_packets: {feed: xdp, first: 1, last: 1000}
  - expect: {feed: xdp_retransmission, type: add, order: B2, qty: 200}
