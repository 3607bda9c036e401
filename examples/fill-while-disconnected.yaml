name: A fill that comes while the line is down arrives after the next Logon
description: >
  The Logon's answer has a higher MsgSeqNum than the client expects, so the client asks for what it
  missed, and the fill comes again as a possible duplicate.
include: setup/two-sided-book.yaml
parties: {BROKER1: {reconnect: never}}
steps:
  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}
  - expect: {id: B1, status: new}
  - drop_line: BROKER1
  - expect: {to: BROKER1, status: disconnected}
  - order: {by: BROKER2, id: S1, side: sell, qty: 100, price: 10.05}
  - expect: {id: S1, status: filled}
  - logon: BROKER1
  - expect: {to: BROKER1, status: logged_on, tags: {34: 4}}
  - expect: {id: B1, status: filled, tags: {34: 3, 43: Y}}
  - expect: {get: /api/sessions/BROKER1, shows: {state: logged_on, logons: 2}}
