name: A cross leaves no better-priced order unfilled
description: Rule 4754(b), as we read it. 200 shares pair at every price up to 10.19
profile: nasdaq
start: "15:45:00"
symbol: ABCD
steps:
  - order: {by: BROKER3, side: buy, id: BID, qty: 100, price: 10.00}
  - order: {by: BROKER3, side: sell, id: ASK, qty: 100, price: 10.20}
  - order: {by: BROKER1, side: buy, id: L, qty: 500, price: 10.19, type: loc}
  - order: {by: BROKER1, side: buy, id: H, qty: 100, price: 10.10, type: non_displayed}
  - order: {by: BROKER2, side: sell, id: S, qty: 200, type: moc}
  - at: "16:00:00"
  - expect: {id: S, status: filled, last_px: 10.19}
