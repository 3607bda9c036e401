name: Raw FIX, and an OrderID carried from a report to the feed and the API
include: setup/two-sided-book.yaml
steps:
  - send: {by: BROKER1, fix: "35=D|11=RAW|21=1|55=ABCD|54=1|38=100|40=2|44=10.03|60=20170724-14:00:00"}
  - expect: {id: RAW, status: new, capture: {ours: order_id}}
  - expect: {feed: xdp, type: add, order_id: "${ours}", price: 10.03}
  - cancel_order: {order_id: "${ours}"}
  - expect: {id: RAW, status: cancelled, reason: 126}
  # Without its Side (54), an order gets no further than the session layer.
  - send: {by: BROKER1, fix: "35=D|11=BAD|21=1|55=ABCD|38=100|40=1|60=20170724-14:00:00"}
  - expect: {to: BROKER1, status: session_rejected, tags: {371: 54, 373: 1}}
  # A message with a wrong CheckSum is dropped without a word.
  - send: {by: BROKER1, fix: "35=1|112=hello", tags: {10: 999}}
  - expect: {to: BROKER1, status: heartbeat, nothing: true, within: 100ms}
