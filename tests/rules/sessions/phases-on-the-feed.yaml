name: The feeds mark each part of the day
description: Rule 7.34E
symbol: ABCD
start: "06:00:00"
strict: true
steps:
  - at: 06:30:00
  - expect: {feed: xdp, type: status, symbol: ABCD, status: start_of_day}
  - at: 20:10:00
  - expect: {feed: xdp, type: status, symbol: ABCD, status: early}
  - expect: {feed: xdp, type: status, symbol: ABCD, status: core}
  - expect: {feed: xdp, type: status, symbol: ABCD, status: late}
  - expect: {feed: xdp, type: status, symbol: ABCD, status: closed}
  - expect: {feed: cqs, type: end_of_day}
  - expect: {feed: cts, type: end_of_day}
