"""NYSE's Pillar binary gateway: the stream protocol, and the order messages that travel on it.

It is a third dialect of the one acceptor. Its connection, session and protocol extend FIX's, and
so share the throttle, the lock-out, fault injection and the journal. A request is translated to
the pillar dialect's tags, and a report from them, so both gateways apply one set of order rules.
"""
