name: A correction restates both orders, both feeds and the last sale
description: FIX 4.2's ExecTransType 2. The average is (100 x 10.00 + 150 x 10.40) / 250
symbol: ABCD
strict: true
steps:
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - order: {by: BROKER2, id: S2, side: sell, qty: 200, price: 10.50}
  - order: {by: BROKER1, id: B1, side: buy, qty: 400, price: 10.50}
  - expect: {id: B1, status: partially_filled, last_qty: 100, last_px: 10.00}
  - expect: {id: B1, status: partially_filled, last_qty: 200, last_px: 10.50}
  - expect: {id: S1, status: filled, last_qty: 100}
  - expect: {id: S2, status: filled, last_qty: 200}
  - correct: {id: B1, price: 10.40, qty: 150}
  - expect: {feed: cts, type: trade_correction, trade_id: 2, qty: 150, price: 10.40, last: 10.40,
             high: 10.40, low: 10.00, volume: 250, after: 0us}
  - expect: {feed: xdp, type: trade_cancel, trade_id: 2, after: 350us}
  - expect: {feed: xdp, type: non_displayed_trade, trade_id: 2, qty: 150, price: 10.40}
  - expect: {id: B1, status: corrected, last_qty: 150, last_px: 10.40, cum_qty: 250, avg_px: 10.24,
             leaves_qty: 100, tags: {20: 2, 39: 1}, after: 350us}
  - expect: {id: S2, status: corrected, cum_qty: 150, leaves_qty: 0, tags: {39: 4}}
  - expect: {state: {last_sale: 10.40}}
  - bust: B1
  - expect: {id: B1, status: busted, last_qty: 150, last_px: 10.40, cum_qty: 100, avg_px: 10.00}
  - expect: {id: S2, status: busted, cum_qty: 0}
  - expect: {feed: cts, type: trade_cancel, qty: 150, price: 10.40, volume: 100}
