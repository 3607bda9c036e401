"""Scenario steps that several tests use, and the output of a replay that passes."""

PASSED = (0, "ok    s\n1 passed, 0 failed\n")
BUY = "order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}"
SELL = "order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}"
NEW = "expect: {id: B1, status: new}"
FILLED = "expect: {id: B1, status: filled}"
