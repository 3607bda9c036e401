name: The struck-out tiers are a setting
description: Rule 7.35E(a)(10), before Amendment 1
symbol: WXYZ
start: "09:00:00"
config: {auctions: {nyse: {collars: tiers}}}
strict: true
steps:
  - expect: {auction: {auction: core_open, lower_collar: 47.50, upper_collar: 52.50}}
  - at: 10:00:00
  - expect: {auction: {auction: closing, lower_collar: 49.00, upper_collar: 51.00}}
  - away_trade: {venue: ARCX, price: 50.01, size: 100}
  - expect: {auction: {lower_collar: 49.50, upper_collar: 50.51}}
  - halt: WXYZ
  - expect: {auction: {auction: halt, lower_collar: 48.50, upper_collar: 51.51}}
