name: A pause that begins before the last ten minutes ends after five
description: Rule 7.11E
symbol: ABCD
start: "15:47:00"
strict: true
steps:
  - halt: {reason: luld_pause}
  - at: 15:52:00
  - expect: {state: {halt: null}}
