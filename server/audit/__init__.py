"""The audit trail of each member's order: what happened to it, when, and under which rule.

Recording. On the order path, `recorder.py` only appends compact records to a page in memory: the
engine's audit notes, the gateway's reports, and the time and PBBO of each command. It also logs
each change in a PBBO. Whatever can be worked out later is left for later.

Storage. A slice's records are encoded once its replies are in the delay. When a page's messages
have left, their send times are known. `page_writer.py` then adds an index of its orders' ids, and
`archive.py` appends it to a segment file. At the size limit the oldest file is deleted, after the
events of orders that are still open have been copied forward. The exchange's recovery does not
depend on these files.

Look-up. `service.py` takes a request for an order's trail. `search.py` scans the indexes and the
pages still in memory, `record_expansion.py` expands the order's records into self-contained events,
and `trail_builder.py` turns those into timed steps in words. A look-up is a generator that yields
often, so that trading goes on while it runs.
"""
