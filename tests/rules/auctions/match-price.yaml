name: The price matches the most shares, trades through no limit, and is nearest the reference
description: Rule 7.35E(a)(8)
symbol: ABCD
start: "09:00:00"
strict: true
steps:
  # With nothing to match, the larger side is published, and the bid if they are equal.
  - order: {by: BROKER1, id: B1, side: buy, qty: 200, price: 9.90, type: loo}
  - order: {by: BROKER2, id: S1, side: sell, qty: 200, price: 10.30, type: loo}
  - expect: {auction: {price: 9.90, paired: 0, imbalance: 200, side: buy}}
  - order: {by: BROKER2, id: S2, side: sell, qty: 100, price: 10.30, type: loo}
  - expect: {auction: {price: 10.30, paired: 0, imbalance: 300, side: sell}}
  # 300 shares match from 10.30 to 10.50.
  - order: {by: BROKER1, id: B2, side: buy, qty: 300, price: 10.50, type: loo}
  - expect: {auction: {price: 10.30, paired: 300, imbalance: 0, side: null}}
  # This bid would be left unfilled, so the price may not be below it.
  - order: {by: BROKER1, id: B3, side: buy, qty: 100, price: 10.40, type: loo}
  - expect: {auction: {price: 10.40, paired: 300, imbalance: 100, side: buy}}
