"""Market data: XDP, CQS and CTS layouts, publishers and decoders. No sockets."""
