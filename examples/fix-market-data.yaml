name: A subscriber sees a book change over FIX, and a mass cancel empties it
symbol: ABCD
fix: "4.4"
strict: true
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.00}
  - send: {by: BROKER2, fix: "35=V|262=M1|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55=ABCD"}
  - expect:
      to: BROKER2
      status: market_data_snapshot
      entries: [{269: 0, 270: 10.00, 271: 300}]

  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.00}
  - expect:
      to: BROKER2
      status: market_data_update
      after: 700us
      entries:
        - {279: 0, 269: 2, 270: 10.00, 271: 100}  # The trade
        - {279: 1, 269: 0, 270: 10.00, 271: 200}  # What is left of the bid
  - expect: {id: S1, status: filled}
  - expect: {id: B1, status: partially_filled}

  - send: {by: BROKER1, fix: "35=q|11=ALL|530=7|60=20170724-14:00:00"}
  - expect: {id: ALL, status: mass_cancel_report, tags: {531: 7, 533: 1}}
  - expect: {id: B1, status: cancelled}
  - expect: {to: BROKER2, fix: "35=X|262=M1|268=1|279=2|269=0|55=ABCD|270=10.00"}
