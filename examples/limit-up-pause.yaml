name: A bid held at the upper band pauses the stock
description: >
  Rule 7.11E. ABCD closed at 10.00, so its bands are 9.00 and 11.00. A bid through the band is
  re-priced to it. After 15 seconds there, trading pauses for five minutes.
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 11.20}
  - expect: {feed: cts, type: limit_state, side: buy, after: 350us}
  - expect: {book: {bids: [100@11.00]}}
  - expect: {feed: cts, type: status, status: halted, reason: luld_pause, within: 20s, after: 15000350us}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 11.00, tif: ioc}
  - expect: {id: S1, status: rejected, text: halted}
  - at: 10:05:16
  # The new bands are around the one that was hit, so the bid can go to its limit.
  - expect: {state: {halt: null, lower_band: 9.90, upper_band: 12.10}}
  - expect: {book: {bids: [100@11.20]}}
