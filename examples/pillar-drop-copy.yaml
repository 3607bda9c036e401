name: A Pillar session's cancel on disconnect, as its drop copy sees it
include: setup/two-sided-book.yaml
steps:
  # RawData (96) asks for cancel on disconnect.
  - logon: {by: PILLAR1, tags: {95: 3, 96: 20T}}
  - order: {by: PILLAR1, id: B1, side: buy, qty: 600, price: "${ask}"}
  - expect: {id: B1, status: partially_filled, last_qty: 500, tags: {128: PLRA}}
  - expect: {to: DROP1, id: B1, status: partially_filled, leaves_qty: 100}
  - disconnect: PILLAR1
  - expect: {to: DROP1, id: B1, status: cancelled, cum_qty: 500}
  - expect: {book: {bids: ["500@${bid}"], asks: []}}
