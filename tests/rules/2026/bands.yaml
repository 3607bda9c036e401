name: Bands are not doubled at the open, nor at the close in Tier 2 above $3.00
description: The LULD Plan, Appendix A
profile: nyse-american-2026
symbol: ABCD
start: "09:29:00"
strict: true
steps:
  - at: 09:30:00
  - expect: {feed: cqs, type: bands, symbol: ABCD, lower: 9.00, upper: 11.00}
  - expect: {feed: cqs, type: bands, symbol: BIGCO, lower: 712.50, upper: 787.50}
  - expect: {feed: cqs, type: bands, symbol: PENNY, lower: 0.35, upper: 0.65}
  - at: 15:35:00
  - expect: {feed: cqs, type: bands, symbol: BIGCO, lower: 675.00, upper: 825.00}
  - expect: {feed: cqs, type: bands, symbol: PENNY, lower: 0.20, upper: 0.80}
  - expect: {feed: cqs, type: bands, symbol: ABCD, nothing: true, within: 1s}
